//! Files that need a secret. In some, it also seeds the checksums of the pieces.

use bloomkit::*;

use crate::{WORDS, filled, golden, path_of, shape};

fn secret() -> Secret {
    "000102030405060708090a0b0c0d0e0f".parse().unwrap()
}

fn pin<F: Store + PartialEq>(name: &str, filter: &F, written: &[u8]) {
    assert!(F::from_bytes_with_secret(&golden(name, written), secret()).unwrap() == *filter);
}

#[test]
fn standard() {
    let secret = secret();
    // The first is also the first test vector of SipHash-1-3.
    let digests = [secret.digest(""), secret.digest(&7), secret.digest(&("brian", 7))];
    assert_eq!(
        digests.map(Digest::value),
        [0xabac_0158_050f_c4dc, 0x33d5_b322_9db2_73eb, 0x3e30_91b2_726b_e08d]
    );

    let filter = filled(StandardFilter::new(shape().with_secret(secret)));
    let bytes = golden("keyed.bloom", &filter.to_bytes());
    assert_eq!(StandardFilter::from_bytes_with_secret(&bytes, secret).unwrap(), filter);
}

#[test]
fn compressed() {
    let filter =
        filled(StandardFilter::new(Params::exact(20_001, 3).unwrap().with_secret(secret())));
    pin("more/keyed-sparse.bloom", &filter, &filter.to_compressed_bytes());
}

#[test]
fn cuckoo() {
    let params = CuckooParams::for_rate(50, 1e-6).unwrap().with_secret(secret());
    let filter = filled(CuckooFilter::new(params));
    pin("more/keyed-cuckoo.bloom", &filter, &filter.to_bytes());
}

#[test]
fn elastic() {
    let filter =
        filled(ElasticFilter::new(ElasticParams::for_rate(1e-12).unwrap().with_secret(secret())));
    pin("more/keyed-elastic.bloom", &filter, &filter.to_bytes());
}

#[test]
fn paged() {
    let params = PagedParams::for_memory(700, 2 * 4_096).unwrap().with_secret(secret());
    let filter = filled(PagedFilter::new(params));
    pin("more/keyed-paged.bloom", &filter, &filter.to_bytes());
    let file = PagedFile::open_with_secret(path_of("more/keyed-paged.bloom"), secret()).unwrap();
    assert!(WORDS.iter().all(|word| file.try_contains(word).unwrap()));
}

#[test]
fn ribbon() {
    let params = RibbonParams::for_rate(0.01).unwrap().with_secret(secret());
    let filter = RibbonFilter::new(0..3_000, params).unwrap();
    pin("more/keyed-ribbon.bloom", &filter, &filter.to_bytes());
    let file = RibbonFile::open_with_secret(path_of("more/keyed-ribbon.bloom"), secret()).unwrap();
    assert!((0..3_000).all(|key| file.try_contains(&key).unwrap()));
}
