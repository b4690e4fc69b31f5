//! What variants share, tested once. A variant's line names the groups that apply to it.

mod inserts;
mod lookups;
mod merges;
mod occupancy;
mod rates;
mod removals;
pub mod storage;

macro_rules! tests {
    ($group:ident, $type:ty: $($name:ident)*) => {$(
        #[test]
        fn $name() {
            super::$group::$name::<$type>();
        }
    )*};
}

macro_rules! group {
    (lookups, $type:ty) => {
        tests! { lookups, $type:
            members_are_always_found
            every_way_of_asking_gives_the_same_answers
            slices_of_unequal_length_are_answered_as_far_as_both_go
            a_digest_under_another_seed_is_refused
            the_present_rate_is_the_measured_one
            lookups_do_not_allocate_for_each_key
            debug_prints_a_summary
        }
    };
    (storage, $type:ty) => {
        tests! { storage, $type:
            every_codec_gives_the_filter_back
            fixed_width_codecs_add_under_256_bytes_and_the_padding
            every_truncation_is_an_error
            a_flipped_bit_is_an_error_or_changes_nothing
            forged_fields_never_panic_or_take_much_memory
            metadata_travels_up_to_its_limit
            loading_without_memory_is_an_error
            a_second_process_agrees
        }
    };
    // The next three are for filters whose memory is their payload.
    (streams, $type:ty) => {
        tests! { storage, $type:
            streams_make_no_second_copy_and_read_nothing_more
        }
    };
    (allocation, $type:ty) => {
        tests! { inserts, $type:
            inserts_do_not_allocate_and_memory_is_the_payload
            building_without_memory_is_an_error
        }
    };
    (mismatches, $type:ty) => {
        tests! { merges, $type:
            a_mismatch_is_an_error_and_changes_nothing
        }
    };
    (rates, $type:ty) => {
        tests! { rates, $type:
            the_rate_holds_from_one_key_up
            the_rate_holds_for_keys_with_a_long_shared_prefix
        }
    };
    (sizes, $type:ty) => {
        tests! { rates, $type:
            generic_code_sizes_it_by_keys_and_a_rate
            wild_parameters_are_errors
        }
    };
    (inserts, $type:ty) => {
        tests! { inserts, $type:
            every_way_of_inserting_gives_the_same_filter
            batches_match_loops_in_a_filter_too_large_for_the_cache
            extend_keeps_the_keys_that_came_before_a_panic
            insert_says_whether_the_key_was_new
            insert_if_absent_changes_nothing_for_a_key_that_looks_present
            clearing_gives_an_empty_filter
            digests_under_another_seed_change_nothing
        }
    };
    (removals, $type:ty) => {
        tests! { removals, $type:
            every_way_of_removing_gives_the_same_filter
            removing_an_absent_key_changes_nothing
        }
    };
    (merges, $type:ty) => {
        tests! { merges, $type:
            an_intersection_keeps_the_shared_keys_and_adds_none
        }
    };
    (unions, $type:ty) => {
        tests! { merges, $type:
            a_union_is_the_filter_of_all_the_keys
        }
    };
    (occupancy, $type:ty) => {
        tests! { occupancy, $type:
            estimates_follow_the_keys
        }
    };
    (overfills, $type:ty) => {
        tests! { occupancy, $type:
            an_overfull_filter_says_so_and_loses_no_key
        }
    };
}

macro_rules! variants {
    ($($name:ident: $type:ty => $($group:ident)*;)*) => {$(
        mod $name {
            use bloomkit::*;
            $(group!($group, $type);)*
        }
    )*};
}

variants! {
    standard: StandardFilter => lookups storage streams rates sizes inserts allocation merges mismatches unions occupancy overfills;
    atomic: AtomicFilter => lookups storage streams rates sizes inserts allocation merges mismatches unions occupancy overfills;
    blocked: BlockedFilter => lookups storage streams rates sizes inserts allocation merges mismatches unions occupancy overfills;
    paged: PagedFilter => lookups storage streams rates sizes inserts allocation merges mismatches unions occupancy overfills;
    counting: CountingFilter => lookups storage streams rates sizes inserts allocation removals merges mismatches unions occupancy overfills;
    dual: DualFilter => lookups storage streams rates sizes inserts allocation removals merges mismatches unions occupancy overfills;
    cuckoo: CuckooFilter => lookups storage streams rates sizes inserts allocation removals merges mismatches;
    elastic: ElasticFilter => lookups storage rates sizes inserts removals merges unions;
    scalable: ScalableFilter => lookups storage streams rates sizes inserts allocation occupancy;
    sliding: SlidingFilter => lookups storage streams rates sizes inserts allocation occupancy;
    shared: Shared<CuckooFilter> => sizes;
    countmin: CountMin<u8> => lookups storage streams inserts allocation merges mismatches unions;
    bloomier: BloomierMap => lookups storage streams;
    ribbon: RibbonFilter => lookups storage streams rates;
    state_map: StateMap => storage streams;
    retouched: RetouchedFilter => lookups storage streams occupancy;
}
