//! Counts of one size, with ledgers and rechecks.
