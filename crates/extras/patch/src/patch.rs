//! The type, and making a patch.

use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;

use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::stored::{self, Encoding, Metadata, header_len};
use bloomkit_core::{Error, Store, Variant};

use crate::diff;
use crate::section::Section;
use crate::version::{Version, checksum_of};

/// The changes between two versions of a filter, to send in place of the whole filter.
///
/// Needs the feature `patch`. One type serves every variant that is a [`Store`].
///
/// The sender keeps the version that it last sent, and makes a patch from that *base* to its current
/// filter, the *result*. A receiver applies the patch to its replica. If 1% of the keys have changed, the
/// patch is about 3% to 6% of the size of the filter.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{Error, Patch, StandardFilter};
///
/// let mut current = StandardFilter::with_rate(100_000, 0.01)?;
/// let mut replica = current.clone();
///
/// let sent = current.clone();
/// current.insert("brian");
/// let message = Patch::between(&sent, &current)?.to_bytes();
/// assert!(message.len() < 300);
/// Patch::from_bytes(&message)?.apply_to(&mut replica)?;
/// assert!(replica.contains("brian"));
///
/// // The patch with Judith is lost, so the next one is refused, and the receiver asks for the whole.
/// current.insert("judith");
/// let sent = current.clone();
/// current.insert("reg");
/// let outcome = Patch::between(&sent, &current)?.apply_to(&mut replica);
/// assert!(matches!(outcome, Err(Error::WrongBase)));
/// Patch::whole(&current)?.apply_to(&mut replica)?;
/// assert_eq!(replica, current);
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// **Promise.** After a patch has been applied, the replica has the same stored form as the sender's
/// filter, metadata included. After an error, the replica is as it was. A patch names its base and its
/// result by their 64-bit checksums, so it never applies to any other contents: after a lost patch, the next
/// one is refused.
///
/// **Order.** A checksum names contents, and not a moment in time. A late patch still applies if the replica
/// has come back to its base, and [`whole`](Self::whole) applies at any time. The replica is then an
/// earlier version of the sender's filter, until the next patch is refused. So send patches over a channel
/// that keeps their order, or number your messages and drop the late ones.
///
/// **Limits.** The checksums catch accidents, and do not authenticate the sender. An attacker who can
/// write a patch can give the replica any contents that a stored filter could have, but cannot cause a
/// panic. Each patch may grow the replica by the limit of [`apply_to_with`](Self::apply_to_with), so watch
/// its size if the sender is untrusted.
///
/// A patch of a keyed filter holds no secret, and needs none to be decoded. The replica keeps its own.
///
/// A patch is stored and sent as a filter is: as bytes, through serde with the feature `serde`, and
/// through bincode 2's `Encode` and `Decode` with the feature `bincode`. Every later release can apply it.
#[derive(Clone, PartialEq, Eq)]
pub struct Patch {
    pub(crate) base: Option<u64>,
    pub(crate) result: u64,

    // The result's header.
    pub(crate) variant: Variant,
    pub(crate) encoding: Encoding,
    /// It has a placeholder for any secret.
    pub(crate) digester: Digester,
    pub(crate) fields: Vec<u64>,
    /// The length of the base's metadata if the result keeps that; otherwise 0.
    pub(crate) kept_metadata_len: usize,
    /// The result's metadata, unless it keeps the base's.
    pub(crate) metadata: Metadata,

    /// They parse, and their positions are in range: a patch is either made here or checked on loading.
    pub(crate) sections: Buffer,
}

impl Patch {
    /// The patch that turns `base` into `result`.
    ///
    /// If the two differ in a fixed size, seed or secret, or their changes would take more bytes than `result`
    /// does, the patch carries the whole of `result`. It still applies only to `base`.
    ///
    /// Neither filter is copied, unless it is elastic, a `Shared` or an `AtomicFilter`. While
    /// threads change a filter, pass a snapshot of it, and keep that snapshot as the next base.
    ///
    /// # Errors
    ///
    /// If there is no memory for the patch. [`Error::Mismatch`] for two `AnyFilter`s of different
    /// variants, since a patch never changes a replica's variant.
    pub fn between<F: Store>(base: &F, result: &F) -> Result<Self, Error> {
        Self::between_versions(&Version::of(base)?, Version::of(result)?)
    }

    fn between_versions(base: &Version<'_>, result: Version<'_>) -> Result<Self, Error> {
        let (old, new) = (&base.header, &result.header);
        if old.variant != new.variant {
            let (ours, theirs) = (old.variant.to_string(), new.variant.to_string());
            return Err(Error::Mismatch { name: "variant", ours, theirs });
        }
        let hashes_alike = old.digester_without_secret()? == new.digester_without_secret()?;
        let changes = if hashes_alike { diff::changes(base, &result)? } else { None };
        let sections = changes.map_or_else(|| diff::whole(&result), Ok)?;

        let mut patch = Self::new(Some(base.checksum), result, sections)?;
        if patch.metadata == old.metadata {
            patch.kept_metadata_len = core::mem::take(&mut patch.metadata).len();
        }
        Ok(patch)
    }

    /// A patch that carries the whole filter and needs no base: it applies to any filter of the same
    /// variant. Send it to a new receiver, and to one that has met [`Error::WrongBase`].
    ///
    /// # Errors
    ///
    /// If there is no memory for it.
    pub fn whole<F: Store>(filter: &F) -> Result<Self, Error> {
        let result = Version::of(filter)?;
        let sections = diff::whole(&result)?;
        Self::new(None, result, sections)
    }

    fn new(base: Option<u64>, result: Version<'_>, sections: Buffer) -> Result<Self, Error> {
        let Version { header, checksum, .. } = result;
        Ok(Self {
            base,
            result: checksum,
            variant: header.variant,
            encoding: header.encoding,
            digester: header.digester_without_secret()?,
            fields: header.layout.fields,
            kept_metadata_len: 0,
            metadata: header.metadata,
            sections,
        })
    }

    /// Whether the patch carries the whole filter, and not only its changes.
    ///
    /// Such a patch may still need its base. One from [`between`](Self::between) applies only to the base
    /// that it was made from, and leaves out metadata that has not changed. Only a patch from
    /// [`whole`](Self::whole) applies to any replica.
    #[must_use]
    pub fn is_whole(&self) -> bool {
        Section::iter(&self.sections).all(|section| matches!(section, Section::Verbatim(_)))
    }

    /// The length of the result's payload, in bytes.
    pub(crate) fn payload_len(&self) -> u64 {
        Section::iter(&self.sections).map(|section| section.len() * 8).sum()
    }
}

/// What the front ends need to describe a patch.
#[doc(hidden)]
impl Patch {
    /// Whether the first `FileInfo::LEN` bytes are those of a patch.
    #[must_use]
    pub fn is_patch(start: &[u8]) -> bool {
        stored::is_patch(start)
    }

    /// The checksum by which a patch names this filter: the last word of its stored form.
    #[must_use]
    pub fn checksum_of<F: Store>(filter: &F) -> u64 {
        filter.with_consistent_view(checksum_of)
    }

    /// The variant of the base and the result.
    #[must_use]
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// Whether the result is keyed.
    #[must_use]
    pub fn is_keyed(&self) -> bool {
        self.digester.is_keyed()
    }

    /// The checksum of the base; `None` if the patch applies to any filter of its variant.
    #[must_use]
    pub fn base_checksum(&self) -> Option<u64> {
        self.base
    }

    /// The checksum of the result.
    #[must_use]
    pub fn result_checksum(&self) -> u64 {
        self.result
    }

    /// The result's metadata; `None` if the result keeps the base's.
    #[must_use]
    pub fn new_metadata(&self) -> Option<&[u8]> {
        (self.kept_metadata_len == 0).then_some(&self.metadata)
    }

    /// The length of the result's stored form.
    #[must_use]
    pub fn result_len(&self) -> u64 {
        let metadata_len = self.kept_metadata_len + self.metadata.len();
        header_len(self.fields.len(), metadata_len) as u64 + self.payload_len() + 8
    }
}

impl fmt::Debug for Patch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Patch");
        summary.field("variant", &self.variant);
        if let Some(base) = self.base {
            summary.field("base", &format_args!("{base:016x}"));
        }
        summary.field("result", &format_args!("{:016x}", self.result));
        summary.field("is_whole", &self.is_whole()).field("stored_len", &self.stored_len());
        summary.finish_non_exhaustive()
    }
}
