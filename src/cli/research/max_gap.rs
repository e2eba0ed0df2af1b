//! `wsgdb model max-gap`

use super::model::ActionArgs;
use crate::cli::Context;
use crate::model::Fraction;
use crate::output::{Cell, Column, Kind, Output, class_columns};
use crate::research::programs::Status;
use crate::research::programs::max_gap::{self, MaxGap};
use crate::{Error, Result};

const COLUMNS: &[Column] = &class_columns![Column::new("k", Kind::Int), Column::new("status", Kind::Text),];

/// The class of least z_C among those of N items with z_D >= K. Its gap is at least K minus the optimum
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  wsgdb model max-gap 6 3 -o gap.mps\n  wsgdb model max-gap 5 --solve")]
pub(super) struct Args {
    /// The number of items, up to 12
    #[arg(value_parser = clap::value_parser!(u8).range(1..=max_gap::MAX_ITEMS as i64))]
    n: u8,
    /// The least z_D [default with --solve: each from 1 to N]
    k: Option<u8>,
    /// The big M, which also bounds the capacity [default: the paper's]
    #[arg(long, value_name = "M", value_parser = clap::value_parser!(u64).range(1..=1_000_000_000))]
    big_m: Option<u64>,
    #[command(flatten)]
    action: ActionArgs,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<()> {
        let (mut file, mut output) = self.action.open(COLUMNS)?;
        let n = usize::from(self.n);
        let bins = match self.k.map(usize::from) {
            Some(k) if (1..=n).contains(&k) => k..=k,
            None if file.is_none() => 1..=n,
            _ => return Err(Error::input(format!("give K, the least z_D, from 1 to {n}"))),
        };
        let big_m = self.big_m.unwrap_or(max_gap::big_m(n));
        let restricted = big_m < max_gap::big_m(n);
        for k in bins {
            let program = MaxGap::new(n, k, big_m)?;
            file.take().map(|file| file.save(&program.model)).transpose()?;
            let Some(output) = &mut output else { break };
            let answer = self.action.run_highs(&program.model, context)?;
            let optimal = answer.status == Status::Optimal;
            let mut row = vec![n.into()];
            if let Some((values, objective)) = &answer.best {
                let max_gap::Decoded { label, z_d, z_c } = program.decode(values, *objective, optimal)?;
                let gap = Fraction::from(z_d as i64) - z_c;
                row.extend([
                    label.capacity().into(),
                    label.lengths().into(),
                    z_d.into(),
                    z_c.into(),
                    gap.into(),
                ]);
            }
            row.resize(COLUMNS.len() - 2, Cell::Missing);
            row.extend([
                k.into(),
                if optimal && restricted { "restricted" } else { answer.verdict() }.into(),
            ]);
            output.row(&row)?;
        }
        output.map_or(Ok(()), Output::finish)
    }
}
