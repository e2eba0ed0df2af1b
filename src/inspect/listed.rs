//! The cells of a game of up to 16 voters, which are all read off the list of its coalitions.

use std::sync::OnceLock;

use itertools::Itertools;

use super::cells::{cached, sets};
use super::class::ClassFacts;
use super::columns::measure;
use crate::input::voters::{Definition, as_typed, falling_order};
use crate::minimum::{Coalitions, Contradiction, Extreme, MinimumSum, members, minimal_game};
use crate::model::Game;
use crate::power::{Rule, Trade, coleman_collective, nakamura, properties};
use crate::rows::Cell;
use crate::{Context, Result};

/// What has been computed about the game.
#[derive(Debug, Default)]
pub(super) struct ListedFacts {
    /// With the voters in the order given.
    coalitions: OnceLock<Coalitions>,
    ranking: OnceLock<Box<Ranking>>,
}

/// The game with its voters from the strongest down.
#[derive(Debug)]
struct Ranking {
    order: Vec<usize>,
    coalitions: Coalitions,
    /// The proof that the game is not complete.
    swap: Option<Trade>,
    /// For a complete game, its weights or the contradiction that rules them out.
    weights: OnceLock<Result<MinimumSum, Contradiction>>,
    trade: OnceLock<Trade>,
    class: ClassFacts,
}

impl ListedFacts {
    /// `name` is that of a column of games.
    pub fn cell(&self, name: &str, definition: &Definition, context: &Context) -> Result<Cell> {
        let coalitions = match definition {
            Definition::Listed(coalitions) => coalitions,
            Definition::Rule(rule) => self.coalitions.get_or_init(|| list(rule)),
        };
        if let Some(measure) = measure(name) {
            return Ok(measure.of(coalitions).collect());
        }
        let (n, everybody) = (coalitions.n(), coalitions.everybody());
        let splits_into = |wins: bool| {
            (0..=everybody / 2)
                .any(|set| coalitions.wins(set) == wins && coalitions.wins(everybody ^ set) == wins)
        };
        Ok(match name {
            "swings" => coalitions.swings().into(),
            "winning_count" => coalitions.winning_count().into(),
            "proper" => (!splits_into(true)).into(),
            "strong" => (!splits_into(false)).into(),
            "decisive" => (!splits_into(true) && !splits_into(false)).into(),
            "null_voters" => coalitions.swings().iter().filter(|&&swings| swings == 0).count().into(),
            "veto_voters" => (0..n).filter(|voter| !coalitions.wins(everybody ^ 1 << voter)).count().into(),
            "passers" => (0..n).filter(|voter| coalitions.wins(1 << voter)).count().into(),
            "types" => types(coalitions).into(),
            "minimal_winning" => sets(coalitions.extreme(Extreme::MinimalWinning)),
            "maximal_losing" => sets(coalitions.extreme(Extreme::MaximalLosing)),
            "coleman_collective" => coleman_collective(coalitions).into(),
            "nakamura" => nakamura(coalitions).into(),
            "truth_table" => {
                let mut hex = String::new();
                coalitions.truth_table(&mut hex);
                hex.into()
            }
            _ => self
                .ranking
                .get_or_init(|| Box::new(Ranking::new(coalitions, definition)))
                .cell(name, context)?,
        })
    }
}

fn list(rule: &Rule) -> Coalitions {
    if let Rule::Weighted { quota, weights } = rule {
        return Coalitions::new(*quota, weights);
    }
    let each =
        rule.weighted().into_iter().map(|(quota, weights)| Coalitions::new(quota, weights)).collect_vec();
    Coalitions::from_fn(each[0].n(), |set| rule.is_met(&mut each.iter().map(|own| own.wins(set))))
}

/// The number of groups of alike voters. Of two with equal swings, neither can be the stronger unless they are alike.
fn types(coalitions: &Coalitions) -> usize {
    let swings = coalitions.swings();
    let alike =
        |a: usize, b| swings[a] == swings[b] && coalitions.turned(true, a, Some(b)).all(|(_, run)| run == 0);
    (0..swings.len()).filter(|&voter| !(0..voter).any(|earlier| alike(earlier, voter))).count()
}

impl Ranking {
    fn new(coalitions: &Coalitions, definition: &Definition) -> Self {
        // Of two alike voters, the one that was given more weight goes first.
        let order = match definition {
            Definition::Rule(Rule::Weighted { weights, .. }) => falling_order(weights),
            _ => falling_order(&coalitions.swings()),
        };
        let coalitions = coalitions.reordered(&order);
        let (swap, class) = (Trade::by_swap(&coalitions), ClassFacts::new(coalitions.clone()));
        Self { order, coalitions, swap, weights: OnceLock::new(), trade: OnceLock::new(), class }
    }

    fn cell(&self, name: &str, context: &Context) -> Result<Cell> {
        let (coalitions, stop) = (&self.coalitions, &context.stop);
        let trade = match (name, &self.swap) {
            ("complete", swap) => return Ok(swap.is_none().into()),
            (_, Some(swap)) => swap,
            ("shift_minimal_winning", _) => {
                return Ok(self.sets(coalitions.extreme(Extreme::ShiftMinimalWinning)));
            }
            ("shift_maximal_losing", _) => {
                return Ok(self.sets(coalitions.extreme(Extreme::ShiftMaximalLosing)));
            }
            _ => match cached(&self.weights, || MinimumSum::of_table(coalitions, context.backend, stop))? {
                Ok(least) => return self.weighted_cell(name, least, context),
                Err(proof) if name.starts_with("trade") => {
                    cached(&self.trade, || Trade::short(coalitions, proof, stop))?
                }
                Err(_) => return Ok(if name == "weighted" { false.into() } else { Cell::Missing }),
            },
        };
        Ok(match name {
            "weighted" => false.into(),
            "trade_winning" => self.sets(trade.winning.iter().copied()),
            "trade_losing" => self.sets(trade.losing.iter().copied()),
            _ => Cell::Missing,
        })
    }

    fn weighted_cell(&self, name: &str, least: &MinimumSum, context: &Context) -> Result<Cell> {
        let (quota, weights) = (least.minimal().quota(), least.minimal().weights());
        let total: u64 = weights.iter().sum();
        Ok(match name {
            "weighted" => true.into(),
            "quota" => quota.into(),
            "weights" => as_typed(&self.order, weights.iter().copied()).into(),
            "max_weight" => weights[0].into(),
            "total_weight" => total.into(),
            "homogeneous" => properties::is_homogeneous(quota, weights).into(),
            "label" | "z_d" | "z_c" | "gap" if weights[0] < quota => self.class.cell(name, context)?,
            "dual" => {
                let dual = minimal_game(&Game::new(total + 1 - quota, weights.to_vec())?)?;
                format!("[{};{}]", dual.quota(), as_typed(&self.order, dual.weights()).iter().format(","))
                    .into()
            }
            "minimum_sum_count" => least.count().into(),
            "minimum_sum_quotas" => least.all().map(|(quota, _)| quota).collect(),
            "minimum_sum_weights" => least.all().map(|(_, weights)| as_typed(&self.order, weights)).collect(),
            _ => Cell::Missing,
        })
    }

    /// Coalitions of the ranked voters, in the numbers that the voters were given.
    fn sets(&self, ranked: impl Iterator<Item = u32>) -> Cell {
        sets(ranked.map(|set| members(set).map(|rank| 1 << self.order[rank]).sum()))
    }
}
