//! Prints the rows that set bloomkit beside Boost.Bloom: `boost BUILD`, where `BUILD` describes how this
//! program was built.

use bloomkit::{BlockedFilter, StandardFilter};
use bloomkit_harness::{
    ALL, Entry, Mode, RATE, SMALL, boost_peers, inserting, measure, numbers, prehashed, ratios,
};

const LARGE: usize = 50_000_000;

fn main() -> Result<(), &'static str> {
    let build = std::env::args().nth(1).ok_or("name the build, as benches/run does")?;
    let &[classic, blocked] = &boost_peers()[..] else {
        return Err("BLOOMKIT_BOOST is not set; benches/run sets it");
    };
    let matches: [(Entry<u64>, Entry<u64>); 3] = [
        (("blocked, `u64`", inserting::<BlockedFilter, _>), blocked),
        (("blocked, `Prehashed`", prehashed::<BlockedFilter>), blocked),
        (("standard, `u64`", inserting::<StandardFilter, _>), classic),
    ];
    let entries = [&matches.map(|(ours, _)| ours)[..], &[classic, blocked]].concat();
    let results = [SMALL, LARGE].map(|size| measure(&entries, RATE, &numbers(size, 1), ALL));

    for ((ours, _), (peer, _)) in matches {
        let [single, batch] = [Mode::Single, Mode::Batch]
            .map(|mode| ratios(results.iter().map(|it| it.speed(ours, peer, mode, ALL))));
        println!("| {build} | {ours} | {single} | {batch} |");
    }
    Ok(())
}
