//! Running two calls on a shared filter in every order that has up to two preemptions. That is what "every
//! order" means below; the orders with more are too many to try.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bloomkit::{Shareable, Shared};

/// How many orders of a race are tried.
#[derive(Clone, Copy, PartialEq)]
pub enum Orders {
    /// Every one. The test fails if there are too many, so that no race is cut short unnoticed.
    All,
    /// Only so many, which is a multiple of 100.
    First(usize),
}

/// Races two calls on `start`, in every order, and has `check` look at the filter and their results.
pub fn race<F: Shareable + 'static, A: Send + 'static, B: Send + 'static>(
    start: &F,
    first: impl Fn(&Shared<F>) -> A + Copy + Send + Sync + 'static,
    second: impl Fn(&Shared<F>) -> B + Copy + Send + Sync + 'static,
    check: impl Fn(F, A, B) + Send + Sync + 'static,
) {
    race_led_by_each(Orders::All, start, first, second, check);
}

/// [`race`] for calls that have too many orders to try, and that cannot be made smaller.
pub fn capped_race<F: Shareable + 'static, A: Send + 'static, B: Send + 'static>(
    start: &F,
    first: impl Fn(&Shared<F>) -> A + Copy + Send + Sync + 'static,
    second: impl Fn(&Shared<F>) -> B + Copy + Send + Sync + 'static,
    check: impl Fn(F, A, B) + Send + Sync + 'static,
) {
    race_led_by_each(Orders::First(5_000), start, first, second, check);
}

/// loom misses that a write races with a load if the writer has loaded that word since. So each call gets
/// to lead.
pub fn race_led_by_each<F: Shareable + 'static, A: Send + 'static, B: Send + 'static>(
    orders: Orders,
    start: &F,
    first: impl Fn(&Shared<F>) -> A + Copy + Send + Sync + 'static,
    second: impl Fn(&Shared<F>) -> B + Copy + Send + Sync + 'static,
    check: impl Fn(F, A, B) + Send + Sync + 'static,
) {
    let check = Arc::new(check);
    let swapped = Arc::clone(&check);
    race_led_by_second(orders, start, first, second, move |end, a, b| check(end, a, b));
    race_led_by_second(orders, start, second, first, move |end, b, a| swapped(end, a, b));
}

fn race_led_by_second<F: Shareable + 'static, A: Send + 'static, B>(
    orders: Orders,
    start: &F,
    first: impl Fn(&Shared<F>) -> A + Copy + Send + Sync + 'static,
    second: impl Fn(&Shared<F>) -> B + Send + Sync + 'static,
    check: impl Fn(F, A, B) + Send + Sync + 'static,
) {
    let start = start.clone();
    explore(orders, move || {
        let shared = Arc::new(Shared::new(start.clone()));
        let theirs = Arc::clone(&shared);
        let other = spawn(move || first(&theirs));
        let (second, first) = (second(&shared), other.join().unwrap());
        check(shared.snapshot(), first, second);
    });
}

/// Runs `case`, which may [`spawn`] threads, in every order.
pub fn in_every_order(case: impl Fn() + Send + Sync + 'static) {
    explore(Orders::All, case);
}

/// Starts a thread under loom, whose usual stack is too small for a cuckoo filter's search.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> loom::thread::JoinHandle<T> {
    loom::thread::Builder::new().stack_size(1 << 16).spawn(work).unwrap()
}

fn explore(orders: Orders, case: impl Fn() + Send + Sync + 'static) {
    let most = match orders {
        Orders::All => 100_000,
        Orders::First(most) => most,
    };
    let mut model = loom::model::Builder::new();
    model.preemption_bound = Some(2);
    model.max_branches = 100_000;
    model.max_permutations = Some(most);
    model.checkpoint_interval = 100;

    let (case, tried) = (Arc::new(case), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&tried);
    model.check(move || {
        counter.fetch_add(1, Relaxed);
        let case = Arc::clone(&case);
        spawn(move || case()).join().unwrap();
    });
    // loom stops just before the order whose number is the cap.
    let was_cut_short = tried.load(Relaxed) + 1 >= most;
    assert!(!was_cut_short || orders != Orders::All, "the race has over {most} orders");
}
