//! The engine beside the reference, and each kernel on each back end beside its plain twin.

use divan::Bencher;
use divan::counter::ItemsCount;
use wsgdb::enumerate::workloads::{Kernel, Workload};
use wsgdb::enumerate::{Walk, units};
use wsgdb::model::Class;
use wsgdb::{Backend, Stop, enumerate, exact};

fn backends_and(twin: &str) -> Vec<String> {
    Backend::available().iter().map(Backend::to_string).chain([twin.to_owned()]).collect()
}

fn kernel(bencher: Bencher, kernel: Kernel, name: &str) {
    const CASES: usize = 32;
    let (workload, backend, mut outcomes) = (Workload::new(CASES, 1), name.parse().ok(), Vec::new());
    bencher
        .counter(ItemsCount::new(CASES))
        .bench_local(|| workload.run(kernel, backend, divan::black_box(&mut outcomes)));
}

macro_rules! kernels {
    ($($name:ident: $kernel:ident),*) => {$(
        #[divan::bench(args = backends_and("plain"))]
        fn $name(bencher: Bencher, name: &str) {
            kernel(bencher, Kernel::$kernel, name);
        }
    )*};
}

kernels!(slack: Slack, ratio_test: RatioTest, pivot: Pivot, subset_sums: SubsetSums);

/// The label, z_D and z_C of every class of 6 items.
#[divan::bench(args = backends_and("reference"), sample_count = 5)]
fn classes_of_6(name: &str) {
    let Ok(backend) = name.parse() else {
        for class in exact::classes(6).unwrap() {
            divan::black_box((exact::packing(&class).unwrap(), exact::relaxation(&class).unwrap()));
        }
        return;
    };
    let walk = Walk::new(6, backend, &Stop::default()).unwrap();
    for unit in units(6).unwrap() {
        divan::black_box(walk.classify(&unit, 4096, &mut |_| Ok(())).unwrap());
    }
}

/// Runs `work` on every 256th unit of n = 9.
fn on_units_of_9(
    bencher: Bencher,
    backend: Backend,
    work: impl Fn(&Walk, &enumerate::Unit) -> enumerate::Counts,
) {
    let walk = Walk::new(9, backend, &Stop::default()).unwrap();
    let units: Vec<_> = units(9).unwrap().into_iter().skip(128).step_by(256).collect();
    let classes: u128 = units.iter().map(|unit| walk.count(unit).unwrap().classes).sum();
    bencher
        .counter(ItemsCount::new(classes as u64))
        .bench_local(|| units.iter().map(|unit| work(&walk, unit).classes).sum::<u128>());
}

#[divan::bench(args = Backend::available(), sample_count = 5)]
fn count_part_of_9(bencher: Bencher, backend: Backend) {
    on_units_of_9(bencher, backend, |walk, unit| walk.count(unit).unwrap());
}

#[divan::bench(args = Backend::available(), sample_count = 3)]
fn classify_part_of_9(bencher: Bencher, backend: Backend) {
    on_units_of_9(bencher, backend, |walk, unit| walk.classify(unit, 4096, &mut |_| Ok(())).unwrap());
}

/// Every 40th part of one unit of n = 10.
#[divan::bench(args = Backend::available(), sample_count = 3)]
fn classify_part_of_10(bencher: Bencher, backend: Backend) {
    let walk = Walk::new(10, backend, &Stop::default()).unwrap();
    let parts: Vec<_> = walk.split(&units(10).unwrap()[5]).unwrap().into_iter().step_by(40).collect();
    let classes: u128 = parts.iter().map(|part| walk.count(part).unwrap().classes).sum();
    let classify = |part| walk.classify(part, 4096, &mut |_| Ok(())).unwrap().classes;
    bencher.counter(ItemsCount::new(classes as u64)).bench_local(|| parts.iter().map(classify).sum::<u128>());
}

#[divan::bench(args = ["engine", "reference"])]
fn label(bencher: Bencher, name: &str) {
    let class: Class = "104:7,12,16,19,22,27,30,36,40".parse().unwrap();
    let label = if name == "engine" { enumerate::label } else { exact::label };
    bencher.bench_local(|| label(&class).unwrap());
}
