use wsgdb::Backend;
use wsgdb::enumerate::workloads::{Kernel, Workload};

#[test]
fn every_kernel_on_every_back_end_agrees_with_its_plain_twin() {
    let workload = Workload::new(50_000, 7);
    assert!(workload.determinants().any(|det| det % 32 == 0), "the wide pivot is not reached");
    assert!(workload.determinants().any(|det| det % 32 == 16), "the longest shift is not reached");
    for kernel in Kernel::ALL {
        let (mut plain, mut fast) = (Vec::new(), Vec::new());
        workload.run(kernel, None, &mut plain);
        assert!(plain.iter().any(|outcome| *outcome != plain[0]));
        for backend in Backend::available() {
            fast.clear();
            workload.run(kernel, Some(backend), &mut fast);
            assert_eq!(
                fast.iter().zip(&plain).find(|(fast, plain)| fast != plain),
                None,
                "{kernel:?} on {backend}"
            );
        }
    }
}
