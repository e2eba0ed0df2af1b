//! The columns, and the choice among them. docs/inspect.md says what each means.

use itertools::Itertools;

use crate::input::text::quoted;
use crate::power::Measure;
use crate::rows::{Column, Kind, class_columns};
use crate::{Error, Result};

const FRACTIONS: Kind = Kind::List(&Kind::Fraction);
const SHARES: Kind = Kind::List(&Kind::BigFraction);

/// The columns of a class. Items are numbered from 1, the shortest.
pub const CLASS_COLUMNS: &[Column] = &class_columns![
    Column::new("label", Kind::Text),
    Column::new("game", Kind::Text),
    Column::new("packing", Kind::INT_LISTS),
    Column::new("primal_patterns", Kind::INT_LISTS),
    Column::new("primal_amounts", FRACTIONS),
    Column::new("dual_prices", FRACTIONS),
    Column::new("maximal_fitting", Kind::INT_LISTS),
    Column::new("minimal_unfitting", Kind::INT_LISTS),
    Column::new("shift_maximal_fitting", Kind::INT_LISTS),
    Column::new("shift_minimal_unfitting", Kind::INT_LISTS),
];

/// The columns of a game. Lists and voter numbers follow the order in which the voters were given.
///
/// In a game too large for exact fractions, an index is a [`Cell::Float`](crate::rows::Cell::Float) with a
/// proven error, which `approximation` states.
pub const GAME_COLUMNS: &[Column] = &[
    Column::new("n", Kind::Int),
    Column::new("quota", Kind::Int),
    Column::new("weights", Kind::INTS),
    Column::new("banzhaf", SHARES),
    Column::new("shapley_shubik", SHARES),
    Column::new("names", Kind::List(&Kind::Text)),
    Column::new("swings", Kind::List(&Kind::BigInt)),
    Column::new("winning_count", Kind::BigInt),
    Column::new("proper", Kind::Bool),
    Column::new("strong", Kind::Bool),
    Column::new("decisive", Kind::Bool),
    Column::new("homogeneous", Kind::Bool),
    Column::new("null_voters", Kind::Int),
    Column::new("veto_voters", Kind::Int),
    Column::new("passers", Kind::Int),
    Column::new("types", Kind::Int),
    Column::new("max_weight", Kind::Int),
    Column::new("total_weight", Kind::Int),
    Column::new("z_d", Kind::Int),
    Column::new("z_c", Kind::Fraction),
    Column::new("gap", Kind::Fraction),
    Column::new("label", Kind::Text),
    Column::new("dual", Kind::Text),
    Column::new("minimum_sum_count", Kind::Int),
    Column::new("minimum_sum_quotas", Kind::INTS),
    Column::new("minimum_sum_weights", Kind::INT_LISTS),
    Column::new("minimal_winning", Kind::INT_LISTS),
    Column::new("maximal_losing", Kind::INT_LISTS),
    Column::new("shift_minimal_winning", Kind::INT_LISTS),
    Column::new("shift_maximal_losing", Kind::INT_LISTS),
    Column::new("truth_table", Kind::Text),
    Column::new("left_out", Kind::Text),
    Column::new("weighted", Kind::Bool),
    Column::new("complete", Kind::Bool),
    Column::new("trade_winning", Kind::INT_LISTS),
    Column::new("trade_losing", Kind::INT_LISTS),
    Column::new("penrose", SHARES),
    Column::new("coleman_prevent", SHARES),
    Column::new("coleman_initiate", SHARES),
    Column::new("deegan_packel", SHARES),
    Column::new("holler", SHARES),
    Column::new("johnston", SHARES),
    Column::new("coleman_collective", Kind::BigFraction),
    Column::new("nakamura", Kind::Int),
    Column::new("approximation", Kind::Text),
    Column::new("key", Kind::Text),
];

/// The columns of one voter of a game.
pub const VOTER_COLUMNS: &[Column] = &[
    Column::new("voter", Kind::Int),
    Column::new("name", Kind::Text),
    Column::new("weight", Kind::BigFraction),
    Column::new("weight_percent", Kind::Float),
    Column::new("banzhaf_percent", Kind::Float),
    Column::new("shapley_shubik_percent", Kind::Float),
    Column::new("swings", Kind::BigInt),
    Column::new("banzhaf", Kind::BigFraction),
    Column::new("shapley_shubik", Kind::BigFraction),
    Column::new("penrose", Kind::BigFraction),
    Column::new("coleman_prevent", Kind::BigFraction),
    Column::new("coleman_initiate", Kind::BigFraction),
    Column::new("deegan_packel", Kind::BigFraction),
    Column::new("holler", Kind::BigFraction),
    Column::new("johnston", Kind::BigFraction),
    Column::new("weight_decimal", Kind::Float),
    Column::new("approximation", Kind::Text),
    Column::new("key", Kind::Text),
];

/// The columns with these names, each once. No name, or the name `all`, chooses every one.
pub fn choose(all: &[Column], names: &[impl AsRef<str>]) -> Result<Vec<Column>> {
    let names = names.iter().map(AsRef::as_ref);
    if names.len() == 0 || names.clone().contains("all") {
        return Ok(all.to_vec());
    }
    let find =
        |name| all.iter().copied().find(|column| column.name == name).ok_or_else(|| unknown(name, all));
    names.unique().map(find).collect()
}

pub(super) fn unknown(name: &str, all: &[Column]) -> Error {
    let names = all.iter().map(|column| column.name).join(", ");
    Error::input(format!("there is no column {}; choose from {names}", quoted(name)))
}

/// The measure of power that a column holds.
pub(super) fn measure(name: &str) -> Option<Measure> {
    Some(match name {
        "banzhaf" => Measure::Banzhaf,
        "shapley_shubik" => Measure::ShapleyShubik,
        "penrose" => Measure::Penrose,
        "coleman_prevent" => Measure::ColemanPrevent,
        "coleman_initiate" => Measure::ColemanInitiate,
        "deegan_packel" => Measure::DeeganPackel,
        "holler" => Measure::Holler,
        "johnston" => Measure::Johnston,
        _ => return None,
    })
}
