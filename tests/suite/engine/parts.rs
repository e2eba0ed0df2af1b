//! The ways to walk less than everything: parts of units, labels without values, and families alone.

use wsgdb::Backend;
use wsgdb::enumerate::{self, Batch, Counts, Vertex, units};
use wsgdb::model::Game;

use super::classes::classify;
use super::walk;

#[test]
fn the_parts_of_a_unit_have_its_classes_in_its_order() {
    let (best, unit) = (walk(10, Backend::best()), &units(10).unwrap()[2]);
    let parts = best.split(unit).unwrap();
    assert!(parts.len() > 10);
    for backend in Backend::available() {
        assert_eq!(walk(10, backend).split(unit).unwrap(), parts);
    }
    assert_eq!(parts.iter().map(|part| best.count(part).unwrap()).sum::<Counts>(), best.count(unit).unwrap());
    assert_eq!(best.clone().staged().count(unit).unwrap(), best.count(unit).unwrap());
    assert!(classify(&best, &parts) == classify(&best, [unit]));
}

#[test]
fn labels_alone_and_vertices_come_in_the_order_of_the_classes() {
    let walk = walk(9, Backend::best());
    for unit in units(9).unwrap().iter().step_by(700) {
        let (mut full, mut bare, mut vertices) = (Vec::new(), Vec::new(), Vec::new());
        let keep = |batches: &mut Vec<_>, batch: &Batch| {
            let absent: Vec<_> =
                batch.codes.iter().map(|row| row.map(|code| code == Batch::ABSENT)).collect();
            let explicit: Vec<_> = batch.explicit.iter().map(|&(label, _)| label).collect();
            batches.push((batch.families.clone(), absent, explicit));
            Ok(())
        };
        let counts = walk.classify(unit, 1000, &mut |batch| keep(&mut full, batch)).unwrap();
        assert_eq!(walk.label(unit, 1000, &mut |batch| keep(&mut bare, batch)).unwrap(), counts);
        assert!(full == bare);
        walk.vertices(unit, &mut |more| {
            vertices.extend_from_slice(more);
            Ok(())
        })
        .unwrap();
        assert_eq!(vertices.len() as u128, counts.families);
        let regular = vertices.iter().filter(|vertex| vertex.regular).map(|vertex| vertex.family);
        assert!(regular.eq(full.into_iter().flat_map(|(families, ..)| families)));
    }
}

#[test]
fn a_regular_vertex_is_the_minimal_representation_of_its_decisive_game() {
    let (walk, mut regular) = (walk(9, Backend::best()), 0);
    let check = &mut |vertices: &[Vertex]| {
        for vertex in vertices.iter().filter(|vertex| vertex.regular) {
            let weights: Vec<u64> = vertex.family.weights[..10].iter().map(|&weight| weight.into()).collect();
            let game = Game::new(weights.iter().sum::<u64>() / 2 + 1, weights)?;
            assert_eq!(enumerate::minimal_game(&game)?, game);
            regular += 1;
        }
        Ok(())
    };
    units(9).unwrap().iter().step_by(1000).for_each(|unit| walk.vertices(unit, check).unwrap());
    assert!(regular > 10_000);
}
