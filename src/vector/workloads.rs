//! Single kernels on random bases for 11 voters, each beside its plain twin. They serve the benchmarks,
//! and the test that every back end agrees with the twin.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Backend;
use super::simd::{Conditions, Job, Line, Simd, WAYS, pivoted};
use super::tableau::{LIMIT, Recipe, Row, SUMMED, TOP, Tableau};

#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    Slack,
    RatioTest,
    Pivot,
    SubsetSums,
    ProofLookup,
}

impl Kernel {
    pub const ALL: [Self; 5] =
        [Self::Slack, Self::RatioTest, Self::Pivot, Self::SubsetSums, Self::ProofLookup];
}

struct Case {
    tableau: Tableau,
    recipe: Recipe,
    slack: Row,
    /// The slack, made negative at the vertex, and a cost that no edge lowers: what a ratio test takes.
    broken: Row,
    cost: Row,
    edge: usize,
    long: u32,
}

/// What a kernel gave for one case. It fills only its own field.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outcome {
    tableau: Tableau,
    words: [i16; 32],
    number: usize,
}

pub struct Workload {
    cases: Vec<Case>,
    coalitions: Line,
    conditions: Conditions,
}

impl Workload {
    /// Wanders from basis to basis, feasible or not, and so meets far larger entries than the walk does.
    pub fn new(cases: usize, seed: u64) -> Self {
        let (mut random, all) = (ChaCha8Rng::seed_from_u64(seed), (2 << TOP) - 1);
        let masks = std::array::from_fn(|_| random.random::<u32>() & random.random::<u32>() & 0xfff);
        let conditions = Conditions { masks, values: masks.map(|mask| mask & random.random::<u32>()) };
        let coalitions = Line(std::array::from_fn(|_| random.random_range(0..1 << SUMMED)));
        let (mut workload, mut tableau) =
            (Self { cases: Vec::new(), coalitions, conditions }, Tableau::of_weights(SUMMED));
        while workload.cases.len() < cases {
            let recipe = Recipe::short(random.random_range(0..=all), all);
            let (slack, edge) = (tableau.plain_slack(&recipe), random.random_range(1..=TOP + 1));
            if slack.0[edge] > 0 {
                let (next, cost) = (tableau.plain_pivot(&slack, edge), Row(tableau.0[LIMIT].0.map(i16::abs)));
                let broken = Row(std::array::from_fn(|lane| if lane == 0 { -1 } else { slack.0[lane] }));
                workload.cases.push(Case {
                    tableau,
                    recipe,
                    slack,
                    broken,
                    cost,
                    edge,
                    long: random.random(),
                });
                tableau = next;
            }
        }
        workload
    }

    /// The determinant of each case.
    pub fn determinants(&self) -> impl Iterator<Item = i16> {
        self.cases.iter().map(|case| case.tableau.det())
    }

    /// Runs a kernel on a back end, or with none its plain twin, into one outcome for each case.
    pub fn run(&self, kernel: Kernel, backend: Option<Backend>, outcomes: &mut Vec<Outcome>) {
        outcomes.resize(self.cases.len(), Outcome::default());
        match backend {
            Some(backend) => backend.run(Fast(self, kernel, outcomes)),
            None => {
                self.cases.iter().zip(outcomes).for_each(|(case, outcome)| self.plain(kernel, case, outcome))
            }
        }
    }

    fn plain(&self, kernel: Kernel, case: &Case, outcome: &mut Outcome) {
        let Case { tableau, recipe, slack, cost, edge, long, .. } = case;
        match kernel {
            Kernel::Slack => outcome.tableau.0[0] = tableau.plain_slack(recipe),
            Kernel::RatioTest => {
                let cross = |a: usize, b: usize| i32::from(cost.0[a]) * i32::from(slack.0[b]);
                let least =
                    (1..16).filter(|&edge| slack.0[edge] > 0).min_by(|&a, &b| cross(a, b).cmp(&cross(b, a)));
                outcome.number = least.unwrap_or_default();
            }
            Kernel::Pivot => outcome.tableau = tableau.plain_pivot(slack, *edge),
            Kernel::SubsetSums => {
                let weight = |coalition: i16| {
                    (0..SUMMED).map(|row| (coalition >> row & 1) * tableau.value(row)).sum::<i16>()
                };
                outcome.words = self.coalitions.0.map(|coalition| weight(coalition) - tableau.value(LIMIT));
                outcome.number =
                    (0..=TOP).map(|row| usize::from(!tableau.meets(&Recipe::rising(row))) << row).sum();
            }
            Kernel::ProofLookup => {
                let holds = |&way: &usize| long & self.conditions.masks[way] == self.conditions.values[way];
                outcome.number = (0..WAYS).find(holds).unwrap_or(WAYS);
            }
        }
    }
}

struct Fast<'a>(&'a Workload, Kernel, &'a mut [Outcome]);

impl Job for Fast<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Self(workload, kernel, outcomes) = self;
        let probe = simd.probe(simd.load(&workload.coalitions));
        for (Case { tableau, recipe, slack, broken, cost, edge, long }, outcome) in
            workload.cases.iter().zip(outcomes)
        {
            match kernel {
                Kernel::Slack => outcome.tableau.0[0] = simd.slack(tableau, recipe),
                Kernel::RatioTest => outcome.number = simd.entering(cost, broken),
                Kernel::Pivot => outcome.tableau = pivoted(simd, tableau, slack, *edge),
                Kernel::SubsetSums => {
                    let (vertex, falling) = simd.vertex(tableau);
                    (outcome.words, outcome.number) =
                        (simd.store(simd.excess(&vertex, &probe)).0, falling as usize);
                }
                Kernel::ProofLookup => outcome.number = simd.matching(&workload.conditions, *long),
            }
        }
    }
}
