//! Least representations: labels of classes, and minimal weights of games.
