//! Each way in which a filter can give a wrong answer, made to happen.

use bloomkit::*;

fn main() -> Result<(), Error> {
    standard()?;
    counting()?;
    cuckoo()?;
    dual()
}

/// The first number from 1,000,000 up that passes, although it was never inserted.
fn impostor(filter: &impl Membership) -> u64 {
    (1_000_000..u64::MAX).find(|key| filter.contains(key)).unwrap_or_default()
}

fn percent(rate: f64) -> String {
    format!("{:.3}%", rate * 100.0)
}

fn standard() -> Result<(), Error> {
    let holding = |keys: std::ops::Range<u64>| {
        let mut filter = StandardFilter::with_rate(1_000, 0.01)?;
        filter.extend(keys);
        Ok::<_, Error>(filter)
    };

    println!("A false positive");
    println!("  A filter of the numbers below 1000 says yes to {}.", impostor(&holding(0..1_000)?));

    let overfull = holding(0..3_000)?;
    println!("\nAn overfull filter");
    println!(
        "  Sized for 1000 keys at 1% and given 3000, its rate is {}.",
        percent(overfull.false_positive_rate())
    );
    println!("  is_overfull: {}", overfull.is_overfull());

    let (mut both, rebuilt) = (holding(0..1_000)?, holding(700..1_000)?);
    both.intersect_with(&holding(700..1_700)?)?;
    let strays = |filter: &StandardFilter| (0..700).filter(|key| filter.contains(key)).count();
    println!("\nAn intersection is worse than a filter rebuilt from the shared keys");
    println!(
        "  Of 700 keys that only one side has, {} pass it and {} pass the rebuilt one.",
        strays(&both),
        strays(&rebuilt)
    );
    Ok(())
}

fn counting() -> Result<(), Error> {
    let params = Params::for_rate(100, 0.01)?;
    let mut filter = CountingFilter::new(params)?;
    filter.extend(0..100);
    let stranger = impostor(&filter);
    println!("\nRemoving a key that was never inserted hides members");
    println!("  remove({stranger}): {:?}", filter.remove(&stranger));
    println!(
        "  Members now denied: {:?}",
        Vec::from_iter((0..100).filter(|key| !filter.contains(key)))
    );

    let mut filter = CountingFilter::new(params)?;
    filter.insert_many(&["brian"; 15]);
    filter.remove_many(&["brian"; 14]);
    println!("\nA stuck counter keeps a removed key");
    println!("  After 15 inserts, the 15th remove says {:?}.", filter.remove("brian"));
    println!("  contains: {}", filter.contains("brian"));

    let mut filter = CountingFilter::with_overflow(params, Overflow::Decrement)?;
    filter.insert_many(&["brian"; 15]);
    let (mut first, mut second) = (filter.clone(), filter.clone());
    filter.extend(0..100);
    filter.remove_many(&["brian"; 15]);
    println!("\nThe decrementing policy hides members");
    println!("  \"brian\" was inserted 15 times and removed 15 times.");
    println!(
        "  Members now denied: {:?}",
        Vec::from_iter((0..100).filter(|key| !filter.contains(key)))
    );

    first.insert("brian");
    first.remove("brian");
    second.remove("brian");
    second.insert("brian");
    println!("\nUnder that policy, insert and remove do not commute at 15");
    println!(
        "  Insert, then remove: {:?}. Remove, then insert: {:?}.",
        first.count("brian"),
        second.count("brian")
    );
    Ok(())
}

fn cuckoo() -> Result<(), Error> {
    let mut filter = CuckooFilter::with_rate(1_000, 0.01)?;
    filter.extend(0..1_000);
    let stranger = impostor(&filter);
    println!("\nIn a cuckoo filter too, removing a key that was never inserted hides a member");
    println!("  remove({stranger}): {:?}", filter.remove(&stranger));
    println!(
        "  Members now denied: {:?}",
        Vec::from_iter((0..1_000).filter(|key| !filter.contains(key)))
    );

    filter.clear();
    filter.extend(0..1_500);
    let rate = percent(filter.false_positive_rate());
    let stuck = (0..1_500).filter(|key| filter.remove(key) == Removal::Stuck).count();
    println!("\nAn overfull cuckoo filter keeps every key, and cannot let all of them go");
    println!("  Sized for 1000 keys at 1% and given 1500, its rate is {rate}.");
    println!("  Of 1500 removals, {stuck} say Stuck.");
    Ok(())
}

fn dual() -> Result<(), Error> {
    let mut filter =
        DualFilter::new(Params::for_rate(110_000, 0.01)?, Params::for_rate(10_000, 0.01)?)?;
    filter.insert("brian");
    filter.remove("brian");
    filter.insert("brian");
    println!("\nA key that a dual filter deleted cannot be added back");
    println!("  After insert, remove and insert, its status is {:?}.", filter.status("brian"));
    if let Err(error) = filter.try_insert("brian") {
        println!("  try_insert: {error}");
    }

    filter.extend(0..110_000);
    filter.remove_many(&Vec::from_iter(100_000..110_000));
    let denied = (0..100_000).filter(|key| !filter.contains(key)).count();
    println!("\nA dual filter has false negatives");
    println!(
        "  Of 100000 members it denies {denied}; false_negative_rate is {}.",
        percent(filter.false_negative_rate())
    );
    Ok(())
}
