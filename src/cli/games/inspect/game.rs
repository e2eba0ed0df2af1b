//! The row for a game, and the rows for its voters.

use itertools::Itertools;
use num_bigint::BigUint;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use super::{Row, class, sets, wants};
use crate::cli::Context;
use crate::input::voters::{Body, as_typed};
use crate::model::{Class, Game};
use crate::output::{Cell, Column, Kind};
use crate::power::{Coalitions, Extreme, Indices, MAX_LISTED, MinimumSum, label, members, properties};
use crate::{Result, Stop};

const SHARES: Kind = Kind::List(&Kind::BigFraction);

pub(super) const COLUMNS: &[Column] = &[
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
];

pub(super) const VOTER_COLUMNS: &[Column] = &[
    Column::new("voter", Kind::Int),
    Column::new("name", Kind::Text),
    Column::new("weight", Kind::BigFraction),
    Column::new("weight_percent", Kind::Float),
    Column::new("banzhaf_percent", Kind::Float),
    Column::new("shapley_shubik_percent", Kind::Float),
    Column::new("swings", Kind::BigInt),
    Column::new("banzhaf", Kind::BigFraction),
    Column::new("shapley_shubik", Kind::BigFraction),
];

const COALITIONS: [(&str, Extreme); 4] = [
    ("minimal_winning", Extreme::MinimalWinning),
    ("maximal_losing", Extreme::MaximalLosing),
    ("shift_minimal_winning", Extreme::ShiftMinimalWinning),
    ("shift_maximal_losing", Extreme::ShiftMaximalLosing),
];

const PAST_LISTING: &str = "above 16 voters the quota and weights are as typed, not minimal, and homogeneous, z_d, \
    z_c, gap, label, dual, the minimum-sum representations, the coalitions and truth_table are left out";
const PAST_TABLE: &str =
    "shapley_shubik is left out, as its table would be too large; round the weights to get it";

pub(super) fn row(body: &Body, columns: &[Column], context: &Context) -> Result<Row> {
    let (order, stop, mut row) = (body.voters.order(), &context.stop, Row::default());
    let least = (body.game.n() <= MAX_LISTED).then(|| MinimumSum::of(&body.game, stop)).transpose()?;
    let game = least.as_ref().map_or(&body.game, MinimumSum::minimal);
    let (quota, weights) = (game.quota(), game.weights());
    row.set("n", game.n());
    row.set("quota", quota);
    row.set("weights", as_typed(&order, weights.iter().copied()));
    row.set("names", body.voters.names.clone());
    row.set("veto_voters", properties::veto_voters(quota, weights));
    row.set("passers", properties::passers(quota, weights));
    row.set("max_weight", weights[0]);
    row.set("total_weight", weights.iter().sum::<u64>());

    let indices = Indices::of(game, stop)?;
    set_power(&mut row, &indices, &order);
    match &least {
        Some(least) => set_listed(&mut row, least, &order, columns, stop)?,
        None => {
            let causes = [Some(PAST_LISTING), indices.shapley_shubik().is_none().then_some(PAST_TABLE)];
            let causes = causes.into_iter().flatten().join("; ");
            if !wants(columns, &["left_out"]) {
                context.note(format!("wsgdb: note: {causes}"));
            }
            row.set("left_out", causes);
        }
    }
    Ok(row)
}

fn set_power(row: &mut Row, indices: &Indices, order: &[usize]) {
    let swings = indices.swings();
    row.set("banzhaf", as_typed(order, indices.banzhaf()));
    row.set("shapley_shubik", indices.shapley_shubik().map(|shares| as_typed(order, shares.to_vec())));
    row.set("swings", as_typed(order, swings.to_vec()));
    row.set("winning_count", indices.winning().clone());
    row.set("null_voters", swings.iter().filter(|swings| swings.is_zero()).count());
    row.set("types", properties::types(swings));
    // The winning coalitions of a weighted game hold those of its dual, or the reverse. So their number decides.
    let against_half = indices.winning().cmp(&(BigUint::from(1u8) << (swings.len() - 1)));
    row.set("proper", against_half.is_le());
    row.set("strong", against_half.is_ge());
    row.set("decisive", against_half.is_eq());
}

/// Sets the columns that need a list of all coalitions.
fn set_listed(
    row: &mut Row,
    least: &MinimumSum,
    order: &[usize],
    columns: &[Column],
    stop: &Stop,
) -> Result<()> {
    let (quota, weights) = (least.minimal().quota(), least.minimal().weights());
    row.set("homogeneous", properties::is_homogeneous(quota, weights));
    row.set("minimum_sum_count", least.count());
    if wants(columns, &["minimum_sum_quotas", "minimum_sum_weights"]) {
        row.set("minimum_sum_quotas", least.all().map(|(quota, _)| quota).collect::<Cell>());
        row.set(
            "minimum_sum_weights",
            least.all().map(|(_, weights)| as_typed(order, weights)).collect::<Cell>(),
        );
    }
    if wants(columns, &["dual"]) {
        let dual = Game::new(weights.iter().sum::<u64>() + 1 - quota, weights.to_vec())?;
        let dual = MinimumSum::of(&dual, stop)?;
        let weights = as_typed(order, dual.minimal().weights());
        row.set("dual", format!("[{};{}]", dual.minimal().quota(), weights.iter().format(",")));
    }
    if weights[0] < quota && wants(columns, &["label", "z_d", "z_c", "gap"]) {
        // Scaled by n + 1, the weights leave room for null voters to have length 1.
        let scale = weights.len() as u64 + 1;
        let lengths = weights.iter().map(|weight| (weight * scale).max(1)).collect();
        let label = label(&Class::new(quota * scale - 1, lengths)?, stop)?;
        class::set_bins(row, &label, columns)?;
        row.set("label", &label);
    }
    let coalitions = Coalitions::new(quota, weights);
    for (name, kind) in COALITIONS.into_iter().filter(|(name, _)| wants(columns, &[name])) {
        let typed = |mask| members(mask).map(|voter| 1 << order[voter]).sum();
        row.set(name, sets(coalitions.extreme(kind).map(typed)));
    }
    let mut hex = String::new();
    Coalitions::new(quota, &as_typed(order, weights.iter().copied())).truth_table(&mut hex);
    row.set("truth_table", hex);
    Ok(())
}

pub(super) fn voter_rows(body: &Body, context: &Context) -> Result<Vec<Row>> {
    let (indices, voters) = (Indices::of(&body.game, &context.stop)?, &body.voters);
    if indices.shapley_shubik().is_none() {
        context.warn(PAST_TABLE);
    }
    let (order, banzhaf, total) =
        (voters.order(), indices.banzhaf(), voters.numbers.iter().sum::<BigRational>());
    let percent = |share: &BigRational| share.to_f64().map(|share| (share * 1e6).round() / 1e4);
    let rows = order.iter().enumerate().map(|(rank, &voter)| {
        let (mut row, shapley_shubik) =
            (Row::default(), indices.shapley_shubik().map(|shares| &shares[rank]));
        row.set("voter", voter + 1);
        row.set("name", voters.names.as_ref().map(|names| names[voter].clone()));
        row.set("weight", voters.numbers[voter].clone());
        row.set("weight_percent", percent(&(&voters.numbers[voter] / &total)));
        row.set("banzhaf_percent", percent(&banzhaf[rank]));
        row.set("shapley_shubik_percent", shapley_shubik.and_then(percent));
        row.set("swings", indices.swings()[rank].clone());
        row.set("banzhaf", banzhaf[rank].clone());
        row.set("shapley_shubik", shapley_shubik.cloned());
        row
    });
    Ok(as_typed(&order, rows))
}
