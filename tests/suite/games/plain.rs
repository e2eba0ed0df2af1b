//! What the definitions say about a game, computed in the plainest way.

use itertools::Itertools;
use wsgdb::model::Fraction;

use super::{Row, list};

/// A game whose voters may come in any order.
pub struct Plain {
    pub n: usize,
    wins: Vec<bool>,
}

impl Plain {
    pub fn new(quota: u64, weights: &[u64]) -> Self {
        let n = weights.len();
        let weight = |set: usize| (0..n).filter(|i| set >> i & 1 == 1).map(|i| weights[i]).sum::<u64>();
        Self { n, wins: (0..1 << n).map(|set| weight(set) >= quota).collect() }
    }

    pub fn from_fn(n: usize, wins: impl Fn(usize) -> bool) -> Self {
        Self { n, wins: (0..1 << n).map(wins).collect() }
    }

    pub fn wins(&self, set: usize) -> bool {
        self.wins[set]
    }

    pub fn of_row(row: &Row) -> Self {
        Self::new(row["quota"].parse().unwrap(), &list(&row["weights"]))
    }

    fn sets(&self) -> std::ops::Range<usize> {
        0..1 << self.n
    }

    fn members(&self, set: usize) -> impl Iterator<Item = usize> + use<> {
        (0..self.n).filter(move |i| set >> i & 1 == 1)
    }

    fn complement(&self, set: usize) -> usize {
        (1 << self.n) - 1 - set
    }

    fn swings_of(&self, voter: usize) -> impl Iterator<Item = usize> {
        self.sets().filter(move |&set| !self.wins[set] && self.wins[set | 1 << voter])
    }

    pub fn swings(&self) -> Vec<i64> {
        (0..self.n).map(|voter| self.swings_of(voter).count() as i64).collect()
    }

    pub fn banzhaf(&self) -> Vec<Fraction> {
        let swings = self.swings();
        swings.iter().map(|&own| Fraction::new(own, swings.iter().sum())).collect()
    }

    pub fn shapley_shubik(&self) -> Vec<Fraction> {
        let factorial = |k: usize| (1..=k as i64).product::<i64>();
        let orders = |set: usize| {
            factorial(set.count_ones() as usize) * factorial(self.n - 1 - set.count_ones() as usize)
        };
        (0..self.n)
            .map(|voter| Fraction::new(self.swings_of(voter).map(orders).sum(), factorial(self.n)))
            .collect()
    }

    pub fn minimal_winning(&self) -> Vec<usize> {
        self.sets()
            .filter(|&set| self.wins[set] && self.members(set).all(|i| !self.wins[set ^ 1 << i]))
            .collect()
    }

    pub fn maximal_losing(&self) -> Vec<usize> {
        let is_maximal = |set: usize| self.members(self.complement(set)).all(|i| self.wins[set | 1 << i]);
        self.sets().filter(|&set| !self.wins[set] && is_maximal(set)).collect()
    }

    pub fn truth_table(&self) -> String {
        let digit = |four: &[bool]| (0..four.len()).filter(|&i| four[i]).map(|i| 1 << i).sum::<u32>();
        self.wins.chunks(4).rev().map(|four| format!("{:x}", digit(four))).join("")
    }

    pub fn dual(&self) -> Self {
        Self { n: self.n, wins: self.sets().map(|set| !self.wins[self.complement(set)]).collect() }
    }

    /// Whether of any two voters, one can always stand in for the other.
    pub fn is_complete(&self) -> bool {
        let stands_in = |i: usize, j: usize| {
            let mut without = self.sets().filter(|set| set & (1 << i | 1 << j) == 0);
            without.all(|set| self.wins[set | 1 << i] >= self.wins[set | 1 << j])
        };
        (0..self.n).all(|i| (0..i).all(|j| stands_in(i, j) || stands_in(j, i)))
    }

    /// The fewest winning coalitions with no common voter.
    pub fn nakamura(&self) -> Option<usize> {
        let (winning, mut common) = (self.minimal_winning(), vec![self.complement(0)]);
        (1..=self.n).find(|_| {
            common = common.iter().cartesian_product(&winning).map(|(a, b)| a & b).unique().collect();
            common.contains(&0)
        })
    }

    /// The columns of the further measures of power, as CSV has them.
    pub fn measures(&self) -> Vec<(&'static str, String)> {
        let (n, minimal) = (self.n, self.minimal_winning());
        let winning = self.sets().filter(|&set| self.wins[set]).collect_vec();
        let swings_over =
            |whole: usize| self.swings().iter().map(|&own| Fraction::new(own, whole as i64)).join(" ");
        let critical =
            |&set: &usize| self.members(set).filter(|i| !self.wins[set ^ 1 << i]).map(|i| 1 << i).sum();
        let vulnerable = winning.iter().map(critical).filter(|&set: &usize| set != 0).collect_vec();
        let mean_share = |sets: &[usize]| {
            let shares = |i: usize| {
                let own = sets.iter().filter(|&set| set >> i & 1 == 1);
                own.map(|set| Fraction::new(1, set.count_ones().into())).sum::<Fraction>()
            };
            (0..n).map(|i| shares(i) / sets.len() as i64).join(" ")
        };
        let memberships = |i: usize| minimal.iter().filter(|&set| set >> i & 1 == 1).count() as i64;
        let holler = (0..n).map(|i| Fraction::new(memberships(i), (0..n).map(memberships).sum()));
        vec![
            ("penrose", swings_over(1 << (n - 1))),
            ("coleman_prevent", swings_over(winning.len())),
            ("coleman_initiate", swings_over((1 << n) - winning.len())),
            ("coleman_collective", Fraction::new(winning.len() as i64, 1 << n).to_string()),
            ("deegan_packel", mean_share(&minimal)),
            ("holler", holler.format(" ").to_string()),
            ("johnston", mean_share(&vulnerable)),
        ]
    }

    /// Columns by name, as CSV has them. The shift-extreme ones hold if the weights fall.
    pub fn cells(&self) -> Vec<(&'static str, String)> {
        let (n, everybody) = (self.n, self.complement(0));
        let shown = |sets: &[usize]| {
            sets.iter().map(|&set| format!("{{{}}}", self.members(set).map(|i| i + 1).join(","))).join(" ")
        };
        let below = |a: usize, b: usize| {
            a != b && (1..=n).all(|k| (a % (1 << k)).count_ones() <= (b % (1 << k)).count_ones())
        };
        let (winning, losing) = (self.minimal_winning(), self.maximal_losing());
        let lowest = winning.iter().copied().filter(|&a| !winning.iter().any(|&b| below(b, a))).collect_vec();
        let highest = losing.iter().copied().filter(|&a| !losing.iter().any(|&b| below(a, b))).collect_vec();
        let proper = self.sets().all(|set| !(self.wins[set] && self.wins[self.complement(set)]));
        let strong = self.sets().all(|set| self.wins[set] || self.wins[self.complement(set)]);
        let alike = |i: usize, j: usize| {
            let without = self.sets().filter(|set| set & (1 << i | 1 << j) == 0);
            without.into_iter().all(|set| self.wins[set | 1 << i] == self.wins[set | 1 << j])
        };
        let count = |holds: &dyn Fn(usize) -> bool| (0..n).filter(|&i| holds(i)).count().to_string();
        vec![
            ("n", n.to_string()),
            ("proper", proper.to_string()),
            ("strong", strong.to_string()),
            ("decisive", (proper && strong).to_string()),
            ("null_voters", count(&|i| self.swings_of(i).next().is_none())),
            ("veto_voters", count(&|i| !self.wins[everybody ^ 1 << i])),
            ("passers", count(&|i| self.wins[1 << i])),
            ("types", count(&|i| (0..i).all(|j| !alike(i, j)))),
            ("minimal_winning", shown(&winning)),
            ("maximal_losing", shown(&losing)),
            ("shift_minimal_winning", shown(&lowest)),
            ("shift_maximal_losing", shown(&highest)),
            ("truth_table", self.truth_table()),
            ("nakamura", self.nakamura().iter().join("")),
            ("swings", self.swings().iter().join(" ")),
            ("banzhaf", self.banzhaf().iter().join(" ")),
            ("shapley_shubik", self.shapley_shubik().iter().join(" ")),
        ]
    }

    /// Whether some weights, of any size, give every minimal winning coalition the same total.
    pub fn is_homogeneous(&self) -> bool {
        let mut program = self.representations();
        for set in self.minimal_winning() {
            program.at_most(self.members(set).map(|i| (i, 1)).chain([(self.n, -1)]), 0);
        }
        program.solve().is_some()
    }

    /// The program for weights in any order, followed by the quota, with the least total weight.
    pub fn representations(&self) -> wsgdb::exact::Program {
        let mut program =
            wsgdb::exact::Program::new((0..=self.n).map(|i| u32::from(i < self.n)).collect_vec());
        let less_quota = |set| self.members(set).map(|i| (i, 1)).chain([(self.n, -1)]);
        self.minimal_winning().into_iter().for_each(|set| program.at_least(less_quota(set), 0));
        self.maximal_losing().into_iter().for_each(|set| program.at_most(less_quota(set), -1));
        program
    }
}
