//! Voting power, minimum-sum representations, and the games whose power is nearest to given shares.

mod indices;
mod measure;
mod nearest;
pub(crate) mod properties;
mod rule;
mod trade;
mod values;

pub use crate::minimum::MinimumSum;
pub(crate) use crate::minimum::{Coalitions, Extreme, MAX_LISTED, members};
pub use indices::Indices;
pub(crate) use indices::{Decimals, SwingChances, critical_shares, small};
pub(crate) use measure::{Measure, coleman_collective, nakamura};
pub use nearest::{Index, Nearest, Neighbour, Norm};
pub(crate) use rule::Rule;
pub(crate) use trade::Trade;
