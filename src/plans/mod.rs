//! Solving instances as users give them: the answer, the plan and the prices as rows, and the drawing.
//!
//! ```
//! use wsgdb::cutting::Instance;
//! use wsgdb::input::Job;
//! use wsgdb::plans::{Solver, draw};
//!
//! let jobs = [Job::new("shelves", Instance::new(30, [(15, 4), (7, 4)])?)];
//! let solver = Solver::default();
//! let columns = solver.columns(&jobs);
//! let solved = solver.solve(jobs[0].clone(), &wsgdb::Context::default())?;
//! assert_eq!((columns[1].name, &solved.row(&columns)[1]), ("z_d", &3.into()));
//! assert_eq!(solved.plan_rows(false).count(), 2);
//! assert!(draw(&[solved]).contains("shelves: 3 × 30 (optimal)"));
//! # Ok::<(), wsgdb::Error>(())
//! ```

mod drawing;
mod naming;
mod solved;

pub use drawing::draw;
pub(crate) use naming::spell;
pub(crate) use solved::ANSWER;
pub use solved::{SolvedJob, Solver};
