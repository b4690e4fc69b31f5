//! The figures for programs.

use serde_json::{Value, json};

use super::Report;
use crate::commands::compare::figures::Row;
use crate::commands::compare::recipe;
use crate::commands::compare::verdict::Verdict;

impl Report<'_> {
    /// An array with an object for each variant. A figure that does not apply is null.
    pub fn to_json(&self) -> String {
        let verdict = Verdict::of(&self.rows, self.job);
        let measured = self.rows.iter().map(|row| self.object(row, &verdict));
        let refused = self.refused.iter().map(
            |(variant, error)| json!({ "variant": variant.name(), "error": error.to_string() }),
        );
        format!("{:#}", Value::from_iter(measured.chain(refused)))
    }

    fn object(&self, row: &Row, verdict: &Verdict) -> Value {
        let items = self.workload.items as u64;
        let is_this = |other: &Row| other.variant == row.variant;
        json!({
            "variant": row.variant.name(),
            "items": items,
            "planned_items": row.sizing.items,
            "planned_rate": row.sizing.rate,
            "bits_per_key": row.bits_per_key,
            "measured_rate": row.rate.value(),
            "rate_is_upper_bound": row.rate.is_bound(),
            "false_positives": row.rate.false_positives,
            "non_members": row.rate.non_members,
            "false_negatives": row.false_negatives,
            "insert_ns": row.insert.median,
            "lookup_ns": row.lookup.median,
            "remove_ns": row.remove.map(|time| time.median),
            "batch_insert_ns": row.batch_insert.median,
            "batch_lookup_ns": row.batch_lookup.median,
            "total_ns": self.job.cost.map(|_| row.total(self.job).median),
            "bincode_bytes": row.bincode_bytes,
            "patch_bytes": row.patch_bytes,
            "fastest": verdict.fastest.iter().copied().any(is_this),
            "recommended": is_this(verdict.recommended),
            "too_noisy": verdict.in_doubt.is_some(),
            "cargo_add": recipe::cargo_add(row.variant),
            "rust": recipe::rust(row.sizing),
        })
    }
}
