//! The columns of `export`. Those with one value can also be filtered and grouped by.

use std::fmt::Write;

use itertools::Itertools;

use crate::model::Fraction;
use crate::output::{Cell, Chunk, Column, Kind};
use crate::power::{Coalitions, Extreme, StoredGame, members, properties};
use crate::{Result, Stop};

/// Declares the fields, each with its help, column name and kind.
macro_rules! fields {
    ($($(#[$help:meta])+ $field:ident: $name:literal, $kind:expr;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
        pub(super) enum Field {
            $($(#[$help])+ #[value(name = $name)] $field,)+
        }

        impl Field {
            pub fn column(self) -> Column {
                match self {
                    $(Self::$field => Column::new($name, $kind),)+
                }
            }
        }
    };
}

fields! {
    /// The number of voters
    N: "n", Kind::Int;
    /// The least weight of a winning coalition
    Quota: "quota", Kind::Int;
    /// The minimal weights, heaviest first
    Weights: "weights", Kind::INTS;
    /// Whether no two disjoint coalitions both win
    Proper: "proper", Kind::Bool;
    /// Whether the complement of every losing coalition wins
    Strong: "strong", Kind::Bool;
    /// Whether the game is proper and strong
    Decisive: "decisive", Kind::Bool;
    /// Whether all minimal winning coalitions weigh the same
    Homogeneous: "homogeneous", Kind::Bool;
    /// The number of voters who never matter
    NullVoters: "null_voters", Kind::Int;
    /// The number of voters who are in every winning coalition
    VetoVoters: "veto_voters", Kind::Int;
    /// The number of voters who win alone
    Passers: "passers", Kind::Int;
    /// The number of groups of alike voters
    Types: "types", Kind::Int;
    /// The largest weight
    MaxWeight: "max_weight", Kind::Int;
    /// The sum of the weights
    TotalWeight: "total_weight", Kind::Int;
    /// The least number of bins of the class. A game with a passer is no class
    ZD: "z_d", Kind::Int;
    /// The linear bound of the class
    ZC: "z_c", Kind::Fraction;
    /// z_d less z_c
    Gap: "gap", Kind::Fraction;
    /// The label of the class
    Label: "label", Kind::Text;
    /// The minimal representation of the dual game
    Dual: "dual", Kind::Text;
    /// The winning coalitions that need every member. Voter 1 is the heaviest
    MinimalWinning: "minimal_winning", Kind::INT_LISTS;
    /// The losing coalitions that any further voter makes win
    MaximalLosing: "maximal_losing", Kind::INT_LISTS;
    /// The minimal winning ones that lose if a member gives way to a later voter
    ShiftMinimalWinning: "shift_minimal_winning", Kind::INT_LISTS;
    /// The maximal losing ones that win if a member gives way to an earlier voter
    ShiftMaximalLosing: "shift_maximal_losing", Kind::INT_LISTS;
    /// In hex: bit s is set if coalition s wins, where voter 1 is the lowest bit of s
    TruthTable: "truth_table", Kind::Text;
    /// For each voter, the losing coalitions that win when it joins
    Swings: "swings", Kind::INTS;
    /// The Banzhaf index, adding up to 1
    Banzhaf: "banzhaf", Kind::List(&Kind::Fraction);
    /// The Shapley-Shubik index
    ShapleyShubik: "shapley_shubik", Kind::List(&Kind::Fraction);
    /// The number of representations with the least total weight
    MinimumSumCount: "minimum_sum_count", Kind::Int;
}

/// The value of a field that has just one: a reduced numerator and denominator. Truth values are 0 and 1.
pub(super) type Scalar = Option<(i64, i64)>;

impl Field {
    pub fn is_scalar(self) -> bool {
        matches!(self.column().kind, Kind::Int | Kind::Fraction | Kind::Bool)
    }

    /// Whether a row takes hundreds of bytes for it.
    pub fn is_long(self) -> bool {
        self.column().kind == Kind::INT_LISTS
    }

    /// `None` for a game that is no class, and for a field that is no scalar.
    #[inline]
    pub fn scalar(self, game: &StoredGame, stop: &Stop) -> Result<Scalar> {
        let (quota, weights) = (game.quota(), game.weights());
        let value = game.class.map(|(_, value)| value);
        let whole = match self {
            Self::N => weights.len() as u64,
            Self::Quota => quota,
            Self::Proper => game.is_proper().into(),
            Self::Strong => game.is_strong().into(),
            Self::Decisive => (game.is_proper() && game.is_strong()).into(),
            Self::Homogeneous => properties::is_homogeneous(quota, weights).into(),
            Self::NullVoters => game.null_voters() as u64,
            Self::VetoVoters => properties::veto_voters(quota, weights) as u64,
            Self::Passers => properties::passers(quota, weights) as u64,
            Self::Types => game.types() as u64,
            Self::MaxWeight => weights[0],
            Self::TotalWeight => game.total_weight(),
            Self::MinimumSumCount => game.minimum_sum_count(stop)?,
            Self::ZD => return Ok(value.map(|value| (value.z_d.into(), 1))),
            Self::ZC => return Ok(value.map(|value| value.z_c().into())),
            Self::Gap => {
                let gap = |z_d: u8, (above, below): (i64, i64)| (i64::from(z_d) * below - above, below);
                return Ok(value.map(|value| gap(value.z_d, value.z_c().into())));
            }
            _ => return Ok(None),
        };
        Ok(Some((whole as i64, 1)))
    }

    pub fn cell(self, value: Scalar) -> Cell {
        match self.column().kind {
            Kind::Bool => value.map(|(truth, _)| truth == 1).into(),
            _ => value.map(Fraction::from).into(),
        }
    }
}

/// Encodes the rows of one chunk, and keeps its working memory from row to row.
pub(super) struct RowWriter<'a> {
    fields: &'a [Field],
    pub chunk: Chunk,
    /// Present if a field needs them.
    coalitions: Option<Coalitions>,
    text: String,
    stop: &'a Stop,
}

impl<'a> RowWriter<'a> {
    pub fn new(fields: &'a [Field], chunk: Chunk, stop: &'a Stop) -> Self {
        let lists_coalitions = fields.iter().any(|&field| field.is_long() || field == Field::TruthTable);
        Self {
            fields,
            chunk,
            coalitions: lists_coalitions.then(Coalitions::default),
            text: String::new(),
            stop,
        }
    }

    #[inline]
    pub fn write(&mut self, game: &StoredGame) -> Result<()> {
        let (n, quota, weights) = (game.weights().len() as u8, game.quota() as u16, game.weights());
        let weights = || weights.iter().map(|&weight| weight as u16);
        if let [Field::N, Field::Quota, Field::Weights] = self.fields {
            self.chunk.int(n).int(quota).ints(weights()).end_row();
            return Ok(());
        }
        if let Some(coalitions) = &mut self.coalitions {
            coalitions.load(game.quota(), game.weights());
        }
        self.fields.iter().try_for_each(|&field| self.write_cell(field, game))?;
        self.chunk.end_row();
        Ok(())
    }

    fn write_cell(&mut self, field: Field, game: &StoredGame) -> Result<()> {
        let Self { chunk, coalitions, text, .. } = self;
        let extreme = |kind| coalitions.iter().flat_map(move |coalitions| coalitions.extreme(kind));
        text.clear();
        match (field, &game.class) {
            (Field::Weights, _) => chunk.ints(game.weights().iter().map(|&weight| weight as u16)),
            (Field::Swings, _) => chunk.ints(game.swings().into_iter().take(game.weights().len())),
            (Field::Banzhaf, _) => chunk.list(game.banzhaf(), fraction),
            (Field::ShapleyShubik, _) => chunk.list(game.shapley_shubik(), fraction),
            (Field::MinimalWinning, _) => chunk.list(extreme(Extreme::MinimalWinning), coalition),
            (Field::MaximalLosing, _) => chunk.list(extreme(Extreme::MaximalLosing), coalition),
            (Field::ShiftMinimalWinning, _) => chunk.list(extreme(Extreme::ShiftMinimalWinning), coalition),
            (Field::ShiftMaximalLosing, _) => chunk.list(extreme(Extreme::ShiftMaximalLosing), coalition),
            (Field::TruthTable, _) => {
                coalitions.iter().for_each(|coalitions| coalitions.truth_table(text));
                chunk.text(text)
            }
            (Field::Dual, _) => {
                let dual = game.dual()?;
                // Writing to a string cannot fail.
                let _ = write!(text, "[{};{}]", dual.quota(), dual.weights().iter().format(","));
                chunk.text(text)
            }
            (Field::Label, Some((label, _))) => {
                let _ = write!(text, "{}:{}", label.capacity, label.lengths().iter().format(","));
                chunk.text(text)
            }
            _ => match field.scalar(game, self.stop)? {
                None => chunk.missing(),
                Some((truth, _)) if field.column().kind == Kind::Bool => chunk.bool(truth == 1),
                Some((above, below)) => chunk.fraction(above, below),
            },
        };
        Ok(())
    }
}

#[inline]
fn fraction(chunk: &mut Chunk, (above, below): (u16, u16)) -> &mut Chunk {
    chunk.fraction(above, below)
}

#[inline]
fn coalition(chunk: &mut Chunk, mask: u32) -> &mut Chunk {
    chunk.ints(members(mask).map(|voter| voter as u8 + 1))
}
