//! Integer programs for cutting stock, and for the largest gap: as files for any solver, or solved by HiGHS.
//!
//! A solution is checked exactly. A lower bound, and the word that a solution is optimal, rest on floating point.

mod arc_flow;
mod encoding;
mod files;
mod formulation;
mod gilmore_gomory;
mod max_gap;
mod outcome;
mod program;
mod subpattern;

pub use formulation::Formulation;
pub use max_gap::MaxGap;
pub use program::IntegerProgram;
pub use subpattern::Subpatterns;
