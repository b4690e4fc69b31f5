//! Never recommending an article twice. Some readers read ten articles and some ten thousand, so
//! each has a filter that grows. A false positive only skips an unread article.

use bloomkit::prelude::*;
use bloomkit::{Error, ScalableFilter};

fn main() -> Result<(), Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    for appetite in [20, 500, 10_000] {
        let (mut shown, mut history, mut passed_over) =
            (ScalableFilter::with_rate(20, 0.01)?, Vec::new(), 0);
        while history.len() < appetite {
            // Popular articles come up again and again.
            let article =
                format!("https://news.example/articles/{}", 1e6f64.powf(rng.f64()) as u32);
            if shown.insert(&article) { history.push(article) } else { passed_over += 1 }
        }
        let listed: usize = history.iter().map(String::len).sum();
        println!(
            "{appetite} articles shown and {passed_over} passed over, with {} bytes in place of {listed}.",
            shown.size_in_bytes()
        );
    }
    Ok(())
}
