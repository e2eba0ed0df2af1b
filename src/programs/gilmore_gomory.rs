//! One variable for each maximal pattern.

use super::encoding::{Encoding, meet_demands};
use super::program::IntegerProgram;
use crate::Result;
use crate::cutting::{Budget, Instance, Pattern, PatternList};

/// The program over the proper patterns, or if `full` over all that fit.
pub(super) fn formulate(instance: &Instance, full: bool, budget: &Budget) -> Result<Encoding> {
    let (capacity, lengths, demands) = (instance.capacity(), instance.lengths(), instance.demands());
    let all = PatternList { capacity, lengths, limits: (!full).then_some(demands) };
    let mut patterns = Vec::new();
    all.each(|pattern, length| {
        let used_up = |piece: usize| !full && pattern.contains(&(piece, demands[piece]));
        if (all.first_within(capacity - length)..lengths.len()).all(used_up) {
            patterns.push(Pattern::new(pattern.iter().copied()));
        }
    })?;
    let mut program =
        IntegerProgram::new("Gilmore-Gomory: x_j bins are cut by the maximal pattern j".to_owned(), budget);
    let mut cutting = vec![Vec::new(); lengths.len()];
    for (number, pattern) in (1..).zip(&patterns) {
        let variable = program.integer(format!("x_{number}"), 1, None);
        pattern.runs().iter().for_each(|&(piece, count)| cutting[piece].push((variable, count as i64)));
    }
    meet_demands(&mut program, instance, cutting)?;
    let decode = move |values: &[u64]| {
        let used = patterns.iter().zip(values).filter(|&(_, &times)| times > 0);
        used.map(|(pattern, &times)| (pattern.clone(), times)).collect()
    };
    Ok(Encoding { program, is_complete: true, decode: Box::new(decode) })
}
