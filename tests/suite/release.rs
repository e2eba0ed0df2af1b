//! A program written against the release 6397ea8. It names each public item with its type, so it stops compiling if
//! one changes. Add to it, and never change what it has.

#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use num_bigint::BigUint;
use num_rational::BigRational;
use wsgdb::cutting::Instance;
use wsgdb::enumerate::{self, Counts};
use wsgdb::model::{Class, Entry, Fraction, Game, Range, Shard};
use wsgdb::power::{Index, Indices, MinimumSum, Nearest, Neighbour, Norm};
use wsgdb::search::{self, Search};
use wsgdb::{Backend, Error, Result, Stop, exact};

/// Each type must have all of the traits.
macro_rules! have {
    ([$($traits:tt)+] $($type:ty),+) => {{
        fn check<T: Debug + Send + Sync + Unpin + $($traits)+>() {}
        $(check::<$type>();)+
    }};
}

/// Each item must have its type.
macro_rules! typed {
    ($($item:expr => $type:ty;)+) => { $(let _: $type = $item;)+ };
}

#[test]
fn the_core_is_as_it_was_released() -> Result<()> {
    have!([std::error::Error] Error);
    have!([Clone + UnwindSafe + RefUnwindSafe] Stop, Class, Entry, Game, Range, Shard, Backend, Counts, Instance,
        Indices, MinimumSum, Index, Norm, Nearest, Neighbour, Search, exact::Relaxation);
    have!([Ord + Hash] Class, Entry, Game, Shard);
    have!([Eq] Range, Indices, exact::Relaxation);
    have!([Copy + Eq] Shard, Backend, Counts, Index, Norm, Search);
    have!([Default] Stop, Range, Shard, Counts);
    have!([FromStr<Err = Error>] Range);
    have!([FromStr<Err = Error> + Display] Class, Game, Shard, Backend);
    have!([std::ops::Add<Output = Counts> + std::iter::Sum] Counts);
    have!([Eq + Hash + for<'a> TryFrom<&'a Class, Error = Error>] Instance);
    typed! {
        Error::Input => fn(String) -> Error;
        Error::Failure => fn(String) -> Error;
        Error::Io { action: String::new(), source: std::io::Error::other("") } => Error;
        Error::Interrupted => Error;
        Stop::request => fn(&Stop);
        Stop::is_requested => fn(&Stop) -> bool;
        Backend::available => fn() -> Vec<Backend>;
        Backend::best => fn() -> Backend;
        num_rational::Ratio::<i64>::ONE => Fraction;
        Class::new => fn(u64, Vec<u64>) -> Result<Class>;
        Class::n => fn(&Class) -> usize;
        Class::capacity => fn(&Class) -> u64;
        Class::lengths => fn(&Class) -> &[u64];
        Entry::class => fn(&Entry) -> &Class;
        Entry::z_d => fn(&Entry) -> u32;
        [Entry::z_c, Entry::gap] => [fn(&Entry) -> Fraction; 2];
        Game::new => fn(u64, Vec<u64>) -> Result<Game>;
        Game::n => fn(&Game) -> usize;
        Game::quota => fn(&Game) -> u64;
        Game::weights => fn(&Game) -> &[u64];
        Range::contains => fn(&Range, Fraction) -> bool;
        Range::wholes => fn(&Range) -> RangeInclusive<u64>;
        Shard::new => fn(u32, u32) -> Result<Shard>;
        [Shard::index, Shard::count] => [fn(Shard) -> u32; 2];
        Shard::holds => fn(Shard, usize) -> bool;
        exact::packing => fn(&Class) -> Result<Vec<Vec<usize>>>;
        exact::relaxation => fn(&Class) -> Result<exact::Relaxation>;
        exact::Relaxation::value => fn(&exact::Relaxation) -> Fraction;
        exact::Relaxation::uses => fn(&exact::Relaxation) -> &[(Vec<usize>, Fraction)];
        exact::Relaxation::prices => fn(&exact::Relaxation) -> &[Fraction];
        exact::classes => fn(usize) -> Result<Vec<Class>>;
        [exact::label, enumerate::label] => [fn(&Class) -> Result<Class>; 2];
        [exact::minimal_game, enumerate::minimal_game] => [fn(&Game) -> Result<Game>; 2];
        Instance::capacity => fn(&Instance) -> u64;
        [Instance::lengths, Instance::demands] => [fn(&Instance) -> &[u64]; 2];
        Instance::total_length => fn(&Instance) -> u128;
        Indices::of => fn(&Game, &Stop) -> Result<Indices>;
        Indices::winning => fn(&Indices) -> &BigUint;
        Indices::swings => fn(&Indices) -> &[BigUint];
        Indices::banzhaf => fn(&Indices) -> Vec<BigRational>;
        Indices::shapley_shubik => fn(&Indices) -> Option<&[BigRational]>;
        MinimumSum::of => fn(&Game, &Stop) -> Result<MinimumSum>;
        MinimumSum::minimal => fn(&MinimumSum) -> &Game;
        MinimumSum::sorted => fn(&MinimumSum) -> &[Game];
        MinimumSum::count => fn(&MinimumSum) -> u64;
        ([Index::Banzhaf, Index::ShapleyShubik], [Norm::L1, Norm::L2, Norm::Max]) => ([Index; 2], [Norm; 3]);
        Nearest::new => fn(&[BigRational], Index, Norm) -> Result<Nearest>;
        Nearest::sqrt => fn(Nearest) -> Nearest;
        Nearest::backend => fn(Nearest, Backend) -> Nearest;
        Nearest::find => fn(&Nearest, usize, &Stop) -> Result<Vec<Neighbour>>;
        Neighbour::game => fn(&Neighbour) -> &Game;
        Neighbour::power => fn(&Neighbour) -> &[Fraction];
        Neighbour::distance => fn(&Neighbour) -> f64;
        Neighbour::exact_distance => fn(&Neighbour) -> Option<&BigRational>;
        Search::largest_gap => fn(usize) -> Result<Search>;
        Search::min_gap => fn(usize, Fraction) -> Result<Search>;
        Search::min_z_d => fn(Search, u32) -> Search;
        Search::max_capacity => fn(Search, u64) -> Search;
        Search::run => fn(Search, Backend, &Stop) -> Result<Vec<Entry>>;
    }
    let limits = [exact::MAX_ITEMS, enumerate::MAX_ITEMS, search::MAX_ITEMS, Instance::MAX_LENGTHS];
    assert!(limits.into_iter().zip([18, 10, 14, 5000]).all(|(now, then)| now >= then));
    assert!(
        [Instance::MAX_CAPACITY, Instance::MAX_DEMAND]
            .into_iter()
            .zip([18, 9])
            .all(|(now, digits)| now >= 10u64.pow(digits))
    );

    let Counts { classes, games, families, threshold_functions, null_families, .. } = enumerate::count(3)?;
    assert_eq!([classes, games, families, threshold_functions, null_families], [5u128, 8, 3, 104, 2]);
    let all: Vec<(u64, Vec<u64>)> =
        MinimumSum::of(&"[60;50,30,20]".parse()?, &Stop::default())?.all().collect();
    assert_eq!(all, [(3, vec![2, 1, 1])]);
    assert_eq!(Instance::new(30, [(15, 1), (10, 2)])?.total_length(), 35);
    Ok(())
}

#[cfg(feature = "highs")]
#[test]
fn the_solver_is_as_it_was_released() -> Result<()> {
    use std::time::Duration;

    use wsgdb::cutting::*;

    have!([Clone + UnwindSafe + RefUnwindSafe] Interval, Forced, IrupTest, Pattern, Plan, Relaxation, Solution);
    have!([Eq + Display] Interval);
    have!([Default + Ord + Hash] Pattern);
    have!([Default] IrupTest);
    have!([Copy + Eq] Relaxation);
    typed! {
        Interval::exact => fn(&Interval) -> Option<&BigRational>;
        [Interval::lower, Interval::upper] => [fn(&Interval) -> &BigRational; 2];
        Pattern::runs => fn(&Pattern) -> &[(usize, u64)];
        Pattern::length => fn(&Pattern, &Instance) -> u64;
        Plan::cuts => fn(&Plan) -> &[(Pattern, u64)];
        Plan::bins => fn(&Plan) -> u64;
        Solution::plan => fn(&Solution) -> &Plan;
        Solution::lower_bound => fn(&Solution) -> u64;
        Solution::is_optimal => fn(&Solution) -> bool;
        [Solution::z_c, Solution::z_c_plain] => [fn(&Solution) -> &Interval; 2];
        [Solution::gap, Solution::gap_plain] => [fn(&Solution) -> Interval; 2];
        Solution::rounds_up => fn(&Solution, Relaxation) -> Option<bool>;
        relax => fn(&Instance, Relaxation, &Stop) -> Result<Vec<(Pattern, BigRational)>>;
        test_irup => fn(&Instance, Relaxation, Option<Duration>, &Stop) -> IrupTest;
        |step| (step.pattern, step.times, step.without, step.rest)
            => fn(Forced) -> (Pattern, u64, Option<BigRational>, BigRational);
        |test| ([test.non_irup, test.finished], [test.z_c_plain, test.start], test.chain)
            => fn(IrupTest) -> ([bool; 2], [Option<BigRational>; 2], Vec<Forced>);
        |relaxation| match relaxation { Relaxation::Proper | Relaxation::Plain => {} } => fn(Relaxation);
    }
    let instance = Instance::new(30, [(15, 1), (10, 2), (6, 4)])?;
    assert_eq!(solve(&instance, None::<Duration>, &Stop::default())?.plan().bins(), 3);
    Ok(())
}

#[cfg(feature = "store")]
#[test]
fn the_store_is_as_it_was_released() -> Result<()> {
    use wsgdb::query::{Answer, Group, Query};
    use wsgdb::store::{Size, Store};

    have!([Sized] Store);
    have!([Clone + UnwindSafe + RefUnwindSafe] Query, Group, Size);
    have!([Copy] Group, Size);
    have!([Eq] Group);
    have!([serde::Serialize + serde::de::DeserializeOwned] Size);
    typed! {
        Store::sizes => fn(&Store) -> &[Size];
        Store::size => fn(&Store, usize) -> Option<&Size>;
        Size::n => fn(&Size) -> usize;
        Size::classes => fn(&Size) -> u64;
        Size::is_complete => fn(&Size) -> bool;
        Size::digest => fn(&Size) -> Option<u64>;
        Query::new => fn(usize) -> Query;
        [Query::z_d, Query::gap, Query::capacity] => [fn(Query, Range) -> Query; 3];
        [Query::largest_gap, Query::partial] => [fn(Query) -> Query; 2];
        Query::run => for<'a> fn(&Query, &'a Store, &Stop) -> Result<Answer<'a>>;
        |group| (group.z_d, group.gap, group.count) => fn(Group) -> (u32, Fraction, u64);
    }
    fn shared<T: Send + Sync + Unpin>(value: T) -> T {
        value
    }
    let (folder, stop) = (tempfile::tempdir().unwrap(), Stop::default());
    Store::enumerate(folder.path(), 5, &stop)?;
    let store = Store::open(folder.path())?;
    let answer = shared(Query::new(5).run(&store, &stop)?);
    let (shortfall, groups): (Option<&str>, Vec<Group>) = (answer.shortfall(), answer.groups()?);
    assert_eq!(
        (shortfall, answer.count()?, groups.iter().map(|group| group.count).sum()),
        (None, 92u64, 92u64)
    );
    let mut sample = Vec::new();
    answer.sample(3u64, 1u64)?.for_each(|entry: Entry| {
        sample.push(entry);
        Ok(())
    })?;
    assert_eq!(sample.len(), 3);
    Ok(())
}
