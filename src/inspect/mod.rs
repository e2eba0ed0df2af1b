//! All about one class or game.
