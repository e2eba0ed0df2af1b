//! The flags that filter classes and games.

use crate::Result;
use crate::query::Filter;

#[derive(clap::Args)]
#[command(next_help_heading = "Filters (a range R is 3, 3:5, 9/10: or :0.5)")]
pub(super) struct FilterArgs {
    /// No two disjoint coalitions both win. In a class, a set of items wins if it does not fit
    #[arg(long)]
    proper: bool,
    /// The complement of every losing coalition wins
    #[arg(long)]
    strong: bool,
    /// Proper and strong
    #[arg(long)]
    decisive: bool,
    /// All minimal winning coalitions can weigh the same
    #[arg(long)]
    homogeneous: bool,
    /// All of these: null, veto, passer, proper, strong, decisive, homogeneous
    #[arg(long, value_name = "TRAITS")]
    with: Vec<String>,
    /// None of these
    #[arg(long, value_name = "TRAITS")]
    without: Vec<String>,
    #[command(flatten)]
    ranges: RangeArgs,
}

/// Declares a flag for each of these columns.
macro_rules! ranges {
    ($($(#[$attribute:meta])+ $column:ident,)+) => {
        #[derive(clap::Args)]
        struct RangeArgs {
            $($(#[$attribute])+ #[arg(long, value_name = "R", allow_hyphen_values = true)] $column: Option<String>,)+
        }

        impl RangeArgs {
            fn given(&self) -> impl Iterator<Item = (&str, &str)> {
                [$(self.$column.as_deref().map(|range| (stringify!($column), range))),+].into_iter().flatten()
            }
        }
    };
}

ranges! {
    /// The least number of bins of the class
    #[arg(alias = "z-d")]
    zd,
    /// The linear bound of the class
    #[arg(alias = "z-c")]
    zc,
    /// The gap of the class. `max` is the largest among those that pass the other filters
    gap,
    /// The capacity of the label
    capacity,
    /// The sum of the label's lengths
    total_length,
    /// The number of groups of alike voters
    types,
    /// The number of voters who never matter
    null_voters,
    /// The number of voters who are in every winning coalition
    veto_voters,
    /// The number of voters who win alone
    passers,
    /// The quota
    quota,
    /// The largest weight
    max_weight,
    /// The sum of the weights
    total_weight,
    /// The number of minimum-sum representations
    minimum_sum_count,
    /// The Nakamura number
    nakamura,
    /// The share of all coalitions that win
    coleman_collective,
}

impl FilterArgs {
    pub fn resolve(&self) -> Result<Filter> {
        let flags = [
            ("proper", self.proper),
            ("strong", self.strong),
            ("decisive", self.decisive),
            ("homogeneous", self.homogeneous),
        ];
        let flags = flags.into_iter().filter_map(|(name, given)| given.then_some((name, "true")));
        let lists = [("with", &self.with), ("without", &self.without)];
        let lists =
            lists.into_iter().flat_map(|(name, lists)| lists.iter().map(move |list| (name, list.as_str())));
        flags
            .chain(lists)
            .chain(self.ranges.given())
            .try_fold(Filter::default(), |filter, (name, text)| filter.set(name, text))
    }
}
