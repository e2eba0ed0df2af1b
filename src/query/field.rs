//! The columns of classes and games. Those with one number or truth value can also filter, group and rank.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use crate::input::text::quoted;
use crate::model::Fraction;
use crate::rows::{Cell, Column, Kind};
use crate::{Error, Result};

const FRACTIONS: Kind = Kind::List(&Kind::Fraction);

macro_rules! fields {
    ($($(#[doc = $help:literal])+ $field:ident: $name:literal, $kind:expr;)+) => {
        /// A column of a class or a game.
        ///
        /// A class has the columns of its game, in which a set of items wins if it does not fit, and a game has
        /// those of its class. They are missing for a game with a passer, which is no class, and for the class in
        /// which everything fits, which is no game.
        ///
        /// ```
        /// use wsgdb::{query::Field, rows::Kind};
        ///
        /// let field: Field = "total_weight".parse()?;
        /// assert_eq!((field, field.column().kind), (Field::TotalWeight, Kind::Int));
        /// # Ok::<(), wsgdb::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Field {
            $($(#[doc = $help])+ $field,)+
        }

        impl Field {
            const ALL: &[Self] = &[$(Self::$field),+];

            /// Its name and type.
            pub fn column(self) -> Column {
                match self {
                    $(Self::$field => Column::new($name, $kind),)+
                }
            }

            /// What it means, in one line.
            pub fn help(self) -> &'static str {
                match self {
                    $(Self::$field => concat!($($help),+).trim_ascii_start(),)+
                }
            }
        }
    };
}

// Tests run in this order, so the dear columns come last.
fields! {
    /// The number of items or voters
    N: "n", Kind::Int;
    /// The least number of bins of the class
    ZD: "z_d", Kind::Int;
    /// The optimum of the linear program over the fitting patterns
    ZC: "z_c", Kind::Fraction;
    /// z_d less z_c
    Gap: "gap", Kind::Fraction;
    /// The capacity of the label
    Capacity: "capacity", Kind::Int;
    /// The lengths of the label, shortest first
    Lengths: "lengths", Kind::INTS;
    /// The label of the class, as it is typed
    Label: "label", Kind::Text;
    /// The sum of the lengths
    TotalLength: "total_length", Kind::Int;
    /// The fitting patterns to which no item can be added. Item 1 is the shortest
    MaximalPatterns: "maximal_patterns", Kind::INT_LISTS;
    /// The maximal patterns in which no item can give way to a later one
    ShiftMaximalPatterns: "shift_maximal_patterns", Kind::INT_LISTS;
    /// The minimal representation of the game, as it is typed
    Game: "game", Kind::Text;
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
    /// The number of voters who never matter
    NullVoters: "null_voters", Kind::Int;
    /// The number of voters who are in every winning coalition
    VetoVoters: "veto_voters", Kind::Int;
    /// The number of voters who win alone
    Passers: "passers", Kind::Int;
    /// The largest weight
    MaxWeight: "max_weight", Kind::Int;
    /// The sum of the weights
    TotalWeight: "total_weight", Kind::Int;
    /// The number of groups of alike voters
    Types: "types", Kind::Int;
    /// Whether all minimal winning coalitions weigh the same
    Homogeneous: "homogeneous", Kind::Bool;
    /// The minimal representation of the dual game
    Dual: "dual", Kind::Text;
    /// The winning coalitions that need every member. Voter 1 is the heaviest
    MinimalWinning: "minimal_winning", Kind::INT_LISTS;
    /// The losing coalitions that any further voter makes win
    MaximalLosing: "maximal_losing", Kind::INT_LISTS;
    /// The minimal winning coalitions that lose if a member gives way to a later voter
    ShiftMinimalWinning: "shift_minimal_winning", Kind::INT_LISTS;
    /// The maximal losing coalitions that win if a member gives way to an earlier voter
    ShiftMaximalLosing: "shift_maximal_losing", Kind::INT_LISTS;
    /// In hex: bit s is set if coalition s wins, where voter 1 is the lowest bit of s
    TruthTable: "truth_table", Kind::Text;
    /// For each voter, the losing coalitions that win when it joins
    Swings: "swings", Kind::INTS;
    /// The Banzhaf index, adding up to 1
    Banzhaf: "banzhaf", FRACTIONS;
    /// The Shapley-Shubik index
    ShapleyShubik: "shapley_shubik", FRACTIONS;
    /// Penrose's absolute index: each voter's swings, divided by 2^(n-1)
    Penrose: "penrose", FRACTIONS;
    /// Coleman's power to prevent action: each voter's swings, divided by the winning coalitions
    ColemanPrevent: "coleman_prevent", FRACTIONS;
    /// Coleman's power to initiate action: each voter's swings, divided by the losing coalitions
    ColemanInitiate: "coleman_initiate", FRACTIONS;
    /// The Deegan-Packel index, adding up to 1
    DeeganPackel: "deegan_packel", FRACTIONS;
    /// Holler's public good index, adding up to 1
    Holler: "holler", FRACTIONS;
    /// The Johnston index, adding up to 1
    Johnston: "johnston", FRACTIONS;
    /// The share of all coalitions that win
    ColemanCollective: "coleman_collective", Kind::Fraction;
    /// The fewest winning coalitions with no common voter. It is missing if there is a veto voter
    Nakamura: "nakamura", Kind::Int;
    /// The number of representations with the least total weight
    MinimumSumCount: "minimum_sum_count", Kind::Int;
}

/// What a query lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// Pattern classes of bin packing.
    Classes,
    /// Weighted simple games.
    Games,
}

impl Subject {
    /// The columns that are offered for it, in their released order.
    #[rustfmt::skip]
    pub fn fields(self) -> &'static [Field] {
        use Field::*;
        match self {
            Self::Classes => &[
                N, Capacity, Lengths, ZD, ZC, Gap, Label, TotalLength, MaximalPatterns, ShiftMaximalPatterns,
                Game, Proper, Strong, Decisive, Homogeneous, NullVoters, VetoVoters, Types, Quota, MaxWeight,
                TotalWeight, MinimumSumCount,
            ],
            Self::Games => &[
                N, Quota, Weights, Proper, Strong, Decisive, Homogeneous, NullVoters, VetoVoters, Passers, Types,
                MaxWeight, TotalWeight, ZD, ZC, Gap, Label, Dual, MinimalWinning, MaximalLosing,
                ShiftMinimalWinning, ShiftMaximalLosing, TruthTable, Swings, Banzhaf, ShapleyShubik,
                MinimumSumCount, Penrose, ColemanPrevent, ColemanInitiate, DeeganPackel, Holler, Johnston,
                ColemanCollective, Nakamura,
            ],
        }
    }

    /// The columns that are shown unless others are asked for.
    pub fn usual_fields(self) -> &'static [Field] {
        &self.fields()[..if self == Self::Classes { 6 } else { 3 }]
    }

    /// Reads names of columns. `all` stands for all that are offered, and no name for the usual ones.
    pub fn parse_fields(self, names: &[impl AsRef<str>]) -> Result<Vec<Field>> {
        let mut fields = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            if name.eq_ignore_ascii_case("all") {
                fields.extend(self.fields());
            } else {
                fields.push(name.parse().map_err(|_| unknown(name, self.fields()))?);
            }
        }
        Ok(if fields.is_empty() { self.usual_fields().to_vec() } else { fields })
    }

    /// `classes` or `games`.
    pub fn name(self) -> &'static str {
        if self == Self::Classes { "classes" } else { "games" }
    }
}

/// The value of a field that has just one: a reduced numerator and denominator. Truth values are 0 and 1.
pub(super) type Scalar = Option<(i64, i64)>;

pub(super) fn whole(value: impl Into<i64>) -> Scalar {
    Some((value.into(), 1))
}

/// The form in which scalars are compared. A missing one comes first.
pub(super) fn rank(value: Scalar) -> Option<Fraction> {
    value.map(|(above, below)| Fraction::new_raw(above, below))
}

impl Field {
    /// The name of its column.
    pub fn name(self) -> &'static str {
        self.column().name
    }

    /// Whether it holds one number or truth value, so that it can filter, group and rank.
    pub fn is_scalar(self) -> bool {
        matches!(self.column().kind, Kind::Int | Kind::Fraction | Kind::Bool)
    }

    /// The columns of these fields, of which none may be named twice.
    pub fn columns(fields: &[Self]) -> Result<Vec<Column>> {
        match fields.iter().duplicates().next() {
            Some(field) => Err(Error::input(format!("the list of columns names {field} twice"))),
            None => Ok(fields.iter().map(|field| field.column()).collect()),
        }
    }

    pub(super) fn check_scalar(self) -> Result<()> {
        let cause =
            || format!("{self} holds no single number or truth value, so it cannot filter, group or rank");
        self.is_scalar().then_some(()).ok_or_else(|| Error::input(cause()))
    }

    /// Whether it needs z_D and z_C, which are most of the work of the engine and most of a stored block.
    pub(super) fn needs_value(self) -> bool {
        matches!(self, Self::ZD | Self::ZC | Self::Gap)
    }

    /// Whether it belongs to the game, and not to the class or to both.
    pub(super) fn needs_game(self) -> bool {
        self >= Self::Game
    }

    pub(super) fn cell(self, value: Scalar) -> Cell {
        match self.column().kind {
            Kind::Bool => value.map(|(truth, _)| truth == 1).into(),
            _ => rank(value).into(),
        }
    }
}

fn unknown(name: &str, fields: &[Field]) -> Error {
    Error::input(format!("there is no column {}; choose from {}", quoted(name), fields.iter().format(", ")))
}

impl FromStr for Field {
    type Err = Error;

    /// Case, `_` and `-` do not matter.
    fn from_str(text: &str) -> Result<Self> {
        let letters = |name: &str| name.trim().replace(['_', '-'], "").to_ascii_lowercase();
        let found = Self::ALL.iter().find(|field| letters(field.name()) == letters(text));
        found.copied().ok_or_else(|| unknown(text, Self::ALL))
    }
}

impl fmt::Display for Field {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
