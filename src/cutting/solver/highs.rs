//! HiGHS, as a model that is changed and solved again from its last basis. Nothing it returns is a proof.
//!
//! The `highs` crate owns the model and sets its options. It cannot change rows, delete anything, read the
//! basis or be interrupted, so this module calls the C interface for the rest.
//!
//! Invariant of every `unsafe` block: the pointer is that of the live model in `self`, and each array has
//! the length passed with it, or the model's number of rows or columns. HiGHS checks indices itself.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;
use std::sync::Mutex;

use ::highs::{ColProblem, HighsOptionValue, Model};
use highs_sys as sys;
use highs_sys::HighsInt;

use crate::cutting::Budget;
use crate::{Error, Result};

const SIMPLEX_INTERRUPT: HighsInt = 1;
const MIP_IMPROVED: HighsInt = 4;
const MIP_INTERRUPT: HighsInt = 6;
const BASIC: HighsInt = 1;

/// A row or a column: its bounds, which may be infinite, and its nonzero entries in the other dimension.
pub(crate) struct SparseLine {
    pub lower: f64,
    pub upper: f64,
    pub entries: Vec<(usize, f64)>,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HighsStatus {
    Optimal,
    Infeasible,
    /// The budget was spent.
    Limit,
    /// Unbounded, or numerical trouble.
    Failed,
}

/// What HiGHS has found for a program, in floating point.
#[derive(Default)]
pub(crate) struct MipReport {
    /// The best point, and its objective.
    pub best: Option<(Vec<f64>, f64)>,
    pub lower_bound: Option<f64>,
}

/// What HiGHS's callback is given.
type Listener<'a> = (&'a Budget, &'a Mutex<MipReport>);

/// HiGHS is compiled to use POPCNT, and would die of an illegal instruction without it.
pub(crate) fn check_processor() -> Result<()> {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if !is_x86_feature_detected!("popcnt") {
        return Err(Error::failure(
            "the solver HiGHS needs the instruction POPCNT, which this processor lacks; in a virtual machine, \
             choose a newer processor model",
        ));
    }
    Ok(())
}

/// A linear or mixed integer program that is minimised, silently and on one thread.
pub(crate) struct Highs(Model);

impl Highs {
    pub fn new() -> Result<Self> {
        check_processor()?;
        let model = Model::try_new(ColProblem::default());
        let mut highs = Self(model.map_err(|_| Error::failure("HiGHS cannot start"))?);
        highs.0.make_quiet();
        highs.set_option("threads", 1)?;
        highs.set_option("mip_rel_gap", 0.0)?;
        Ok(highs)
    }

    pub fn set_option(&mut self, name: &str, value: impl HighsOptionValue) -> Result<()> {
        self.0.try_set_option(name, value).map_err(|_| Error::failure(format!("HiGHS refuses option {name}")))
    }

    pub fn add_rows(&mut self, rows: &[SparseLine]) -> Result<()> {
        let p = CompressedLines::new(rows)?;
        // SAFETY: see the module's invariant.
        accepted(unsafe {
            sys::Highs_addRows(
                self.0.as_mut_ptr(),
                int(rows.len())?,
                p.lower.as_ptr(),
                p.upper.as_ptr(),
                int(p.values.len())?,
                p.starts.as_ptr(),
                p.indices.as_ptr(),
                p.values.as_ptr(),
            )
        })
    }

    /// Adds columns, each with its cost.
    pub fn add_columns(&mut self, columns: &[(f64, SparseLine)]) -> Result<()> {
        let costs: Vec<f64> = columns.iter().map(|column| column.0).collect();
        let p = CompressedLines::new(columns.iter().map(|column| &column.1))?;
        // SAFETY: see the module's invariant.
        accepted(unsafe {
            sys::Highs_addCols(
                self.0.as_mut_ptr(),
                int(columns.len())?,
                costs.as_ptr(),
                p.lower.as_ptr(),
                p.upper.as_ptr(),
                int(p.values.len())?,
                p.starts.as_ptr(),
                p.indices.as_ptr(),
                p.values.as_ptr(),
            )
        })
    }

    /// Says of each column, from the first, whether it is an integer.
    pub fn set_integer(&mut self, integer: &[bool]) -> Result<()> {
        let kinds: Vec<HighsInt> = integer.iter().map(|&integer| integer.into()).collect();
        let last = int(kinds.len())? - 1;
        // SAFETY: see the module's invariant.
        accepted(unsafe {
            sys::Highs_changeColsIntegralityByRange(self.0.as_mut_ptr(), 0, last, kinds.as_ptr())
        })
    }

    /// Sets the lower and upper bounds of consecutive rows.
    pub fn set_row_bounds(&mut self, first: usize, bounds: &[(f64, f64)]) -> Result<()> {
        let (lower, upper): (Vec<f64>, Vec<f64>) = bounds.iter().copied().unzip();
        let (model, from, to) = (self.0.as_mut_ptr(), int(first)?, int(first + bounds.len())? - 1);
        // SAFETY: see the module's invariant.
        accepted(unsafe {
            sys::Highs_changeRowsBoundsByRange(model, from, to, lower.as_ptr(), upper.as_ptr())
        })
    }

    /// Lets each column, from the first, range from 0 to its entry of `upper`.
    pub fn set_column_limits(&mut self, upper: &[f64]) -> Result<()> {
        let (model, last, lower) = (self.0.as_mut_ptr(), int(upper.len())? - 1, vec![0.0; upper.len()]);
        // SAFETY: see the module's invariant.
        accepted(unsafe {
            sys::Highs_changeColsBoundsByRange(model, 0, last, lower.as_ptr(), upper.as_ptr())
        })
    }

    /// Sets the cost of each column, from the first.
    pub fn set_costs(&mut self, costs: &[f64]) -> Result<()> {
        let last = int(costs.len())? - 1;
        // SAFETY: see the module's invariant.
        accepted(unsafe { sys::Highs_changeColsCostByRange(self.0.as_mut_ptr(), 0, last, costs.as_ptr()) })
    }

    /// Deletes the columns and rows for which `column` and `row` hold. The others keep their order.
    pub fn delete(&mut self, column: impl Fn(usize) -> bool, row: impl Fn(usize) -> bool) -> Result<()> {
        let mut columns: Vec<HighsInt> = (0..self.0.num_cols()).map(|at| column(at).into()).collect();
        let mut rows: Vec<HighsInt> = (0..self.0.num_rows()).map(|at| row(at).into()).collect();
        // SAFETY: see the module's invariant.
        unsafe {
            accepted(sys::Highs_deleteColsByMask(self.0.as_mut_ptr(), columns.as_mut_ptr()))?;
            accepted(sys::Highs_deleteRowsByMask(self.0.as_mut_ptr(), rows.as_mut_ptr()))
        }
    }

    /// Makes the next solve start from nothing.
    pub fn forget_basis(&mut self) {
        // SAFETY: see the module's invariant.
        unsafe { sys::Highs_clearSolver(self.0.as_mut_ptr()) };
    }

    pub fn solve(&mut self, budget: &Budget) -> HighsStatus {
        self.solve_reporting(budget, &Mutex::default())
    }

    /// Keeps `report` up to date while it works on an integer program, for a caller that cannot wait.
    pub fn solve_reporting(&mut self, budget: &Budget, report: &Mutex<MipReport>) -> HighsStatus {
        let seconds = budget.remaining().map_or(f64::INFINITY, |left| left.as_secs_f64());
        if budget.is_spent() || self.set_option("time_limit", seconds).is_err() {
            return HighsStatus::Limit;
        }
        let (model, listener): (_, Listener) = (self.0.as_mut_ptr(), (budget, report));
        // SAFETY: see the module's invariant. HiGHS calls back only within `Highs_run`, while `listener` lives.
        let status = unsafe {
            sys::Highs_zeroAllClocks(model);
            sys::Highs_setCallback(model, Some(callback), std::ptr::from_ref(&listener).cast_mut().cast());
            for kind in [SIMPLEX_INTERRUPT, MIP_IMPROVED, MIP_INTERRUPT] {
                sys::Highs_startCallback(model, kind);
            }
            sys::Highs_run(model);
            sys::Highs_getModelStatus(model)
        };
        match status {
            sys::MODEL_STATUS_OPTIMAL | sys::MODEL_STATUS_MODEL_EMPTY => HighsStatus::Optimal,
            sys::MODEL_STATUS_INFEASIBLE => HighsStatus::Infeasible,
            sys::MODEL_STATUS_REACHED_TIME_LIMIT | sys::MODEL_STATUS_REACHED_INTERRUPT => HighsStatus::Limit,
            _ => HighsStatus::Failed,
        }
    }

    pub fn objective(&self) -> f64 {
        self.real(c"objective_function_value")
    }

    /// The lower bound that the last solve of an integer program reached.
    pub fn dual_bound(&self) -> f64 {
        self.real(c"mip_dual_bound")
    }

    /// Whether the last solve found a feasible point.
    pub fn has_solution(&self) -> bool {
        self.whole(c"primal_solution_status") == sys::SOLUTION_STATUS_FEASIBLE
    }

    /// The pivots of the last solve.
    pub fn pivots(&self) -> u64 {
        self.whole(c"simplex_iteration_count").max(0) as u64
    }

    /// The value of each column and the dual value of each row. Ask before the model is changed.
    pub fn solution(&self) -> (Vec<f64>, Vec<f64>) {
        let (mut values, mut duals) = (vec![0.0; self.0.num_cols()], vec![0.0; self.0.num_rows()]);
        // SAFETY: see the module's invariant. HiGHS skips the arrays that are null.
        unsafe {
            sys::Highs_getSolution(
                self.0.as_ptr(),
                values.as_mut_ptr(),
                null_mut(),
                null_mut(),
                duals.as_mut_ptr(),
            )
        };
        (values, duals)
    }

    /// Whether each column, and each row's slack, is basic. Ask before the model is changed.
    pub fn basis(&self) -> (Vec<bool>, Vec<bool>) {
        let (mut columns, mut rows) = (vec![0; self.0.num_cols()], vec![0; self.0.num_rows()]);
        // SAFETY: see the module's invariant.
        unsafe { sys::Highs_getBasis(self.0.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr()) };
        let basic = |statuses: Vec<HighsInt>| statuses.into_iter().map(|status| status == BASIC).collect();
        (basic(columns), basic(rows))
    }

    fn real(&self, name: &CStr) -> f64 {
        let mut value = f64::NAN;
        // SAFETY: see the module's invariant.
        unsafe { sys::Highs_getDoubleInfoValue(self.0.as_ptr(), name.as_ptr(), &mut value) };
        value
    }

    fn whole(&self, name: &CStr) -> HighsInt {
        let mut value = 0;
        // SAFETY: see the module's invariant.
        unsafe { sys::Highs_getIntInfoValue(self.0.as_ptr(), name.as_ptr(), &mut value) };
        value
    }
}

unsafe extern "C" fn callback(
    kind: c_int,
    _message: *const c_char,
    state: *const sys::HighsCallbackDataOut,
    reply: *mut sys::HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` is the one that `solve_reporting` passed, and the others are null or HiGHS's own.
    let ((budget, report), state, reply) =
        unsafe { (*listener.cast::<Listener>(), state.as_ref(), reply.as_mut()) };
    if let Some(reply) = reply {
        reply.user_interrupt = (kind != MIP_IMPROVED && budget.is_spent()).into();
    }
    let Some(state) = state.filter(|_| kind != SIMPLEX_INTERRUPT) else { return };
    let Ok(mut report) = report.lock() else { return };
    report.lower_bound = Some(state.mip_dual_bound).filter(|bound| bound.is_finite());
    if kind == MIP_IMPROVED && state.mip_solution_size > 0 {
        // SAFETY: with this kind, HiGHS passes an array of that size.
        let point =
            unsafe { std::slice::from_raw_parts(state.mip_solution, state.mip_solution_size as usize) };
        report.best = Some((point.to_vec(), state.objective_function_value));
    }
}

/// Lines in the compressed form of the C interface.
#[derive(Default)]
struct CompressedLines {
    lower: Vec<f64>,
    upper: Vec<f64>,
    starts: Vec<HighsInt>,
    indices: Vec<HighsInt>,
    values: Vec<f64>,
}

impl CompressedLines {
    fn new<'a>(lines: impl IntoIterator<Item = &'a SparseLine>) -> Result<Self> {
        let mut packed = Self::default();
        for line in lines {
            packed.lower.push(line.lower);
            packed.upper.push(line.upper);
            packed.starts.push(int(packed.values.len())?);
            for &(index, value) in &line.entries {
                packed.indices.push(int(index)?);
                packed.values.push(value);
            }
        }
        Ok(packed)
    }
}

fn int(size: usize) -> Result<HighsInt> {
    size.try_into().map_err(|_| Error::failure("the model is too large for HiGHS"))
}

fn accepted(status: HighsInt) -> Result<()> {
    match status {
        sys::STATUS_ERROR => Err(Error::failure("HiGHS refuses the model: a number in it is too large")),
        _ => Ok(()),
    }
}
