//! From families to classes: the label, z_D and z_C of every member.

use std::array::from_fn;

use super::batch::Batch;
use super::counts::{Counts, KeyCounts};
use super::groups::numbered;
use super::leaf::Leaf;
use super::units::Unit;
use super::values::{Codes, Families, MemberCodes};
use super::walk::Walk;
use crate::Result;
use crate::model::Member;
use crate::vector::{dispatch, kernel};

type BatchSink<'a> = &'a mut dyn FnMut(&Batch) -> Result<()>;

impl Walk {
    /// Gives every class of a unit to `sink`, in batches of up to `families` families.
    /// The classes, their order and the borders of the batches are the same on every back end.
    pub fn classify(&self, unit: &Unit, families: usize, sink: BatchSink) -> Result<Counts> {
        self.batches(unit, families, true, sink)
    }

    /// The batches of [`Walk::classify`] without z_D and z_C: they have no values, and each class has code 0.
    pub fn label(&self, unit: &Unit, families: usize, sink: BatchSink) -> Result<Counts> {
        self.batches(unit, families, false, sink)
    }

    fn batches(&self, unit: &Unit, families: usize, with_values: bool, sink: BatchSink) -> Result<Counts> {
        let n = self.n();
        let (mut batch, mut taken, mut codes, mut keys) =
            (Batch::default(), 0, Codes::default(), KeyCounts::new(n));
        let mut flush = |batch: &mut Batch, codes: &Codes| -> Result<()> {
            self.stop.check()?;
            batch.values.extend(&codes.values()?[batch.values.len()..]);
            sink(batch)?;
            batch.families.clear();
            batch.codes.clear();
            batch.explicit.clear();
            Ok(())
        };
        let (mut leaves, mut classes, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        self.subtrees(self.region(unit)?, |subtree| {
            self.collect_sorted(subtree, &mut leaves);
            classes.clear();
            classes.extend(leaves.iter().map(|leaf| numbered(leaf.members(n).classes)));
            rows.resize(leaves.len(), [Batch::ABSENT; Member::LIMIT]);
            if with_values {
                self.prove(Families { subtree, leaves: &leaves, classes: &classes }, &mut codes, &mut rows)?;
            } else {
                for (row, classes) in rows.iter_mut().zip(&classes) {
                    *row = from_fn(|member| if classes & 1 << member == 0 { Batch::ABSENT } else { 0 });
                }
            }
            let mut from = 0;
            while from < leaves.len() {
                let to = leaves.len().min(from.saturating_add(families.max(1) - taken));
                self.append(&leaves[from..to], &rows[from..to], &mut keys, &mut batch);
                (taken, from) = (taken + to - from, to);
                if taken >= families {
                    taken = 0;
                    flush(&mut batch, &codes)?;
                }
            }
            Ok(())
        })?;
        if taken > 0 {
            flush(&mut batch, &codes)?;
        }
        Ok(keys.counts())
    }

    fn append(&self, leaves: &[Leaf], rows: &[MemberCodes], keys: &mut KeyCounts, batch: &mut Batch) {
        let n = self.n();
        dispatch!(self.backend, simd => kernel!(simd, {
            for (leaf, row) in leaves.iter().zip(rows) {
                keys.add(leaf.key);
                if leaf.is_regular(n) {
                    batch.families.push(leaf.family(n));
                    batch.codes.push(*row);
                } else {
                    let members = Member::each(numbered(leaf.members(n).classes));
                    let code = |member: Member| row[usize::from(member.0)];
                    batch.explicit.extend(members.map(|at| (leaf.label(n, at, self.backend), code(at))));
                }
            }
        }));
    }
}
