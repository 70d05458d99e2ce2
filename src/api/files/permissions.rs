//! Who may read a file that is written, and what else it keeps from the one that it replaces.

pub use self::system::*;

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata, Permissions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
    use std::path::Path;

    use xattr::FileExt;

    /// A file that will replace another is private until it has that one's owner and mode. A new one gives its
    /// group and others no right that a source denies them.
    pub fn create(path: &Path, replaces: bool, sources: &[Metadata]) -> io::Result<File> {
        // Rights to write are left to the umask, unless the source cannot even be read.
        let rights = |source: &Metadata| source.mode() & 0o044 | (source.mode() & 0o044) >> 1;
        let shared = sources
            .iter()
            .filter(|source| source.is_file())
            .fold(0o066, |shared, source| shared & rights(source));
        File::options()
            .write(true)
            .create_new(true)
            .mode(0o600 | if replaces { 0 } else { shared })
            .open(path)
    }

    /// A source that only its group may read gives that right to no other group.
    pub fn share_like(file: &File, sources: &[Metadata]) -> io::Result<()> {
        let mut groups = sources
            .iter()
            .filter(|source| source.is_file() && source.mode() & 0o044 == 0o040)
            .map(Metadata::gid);
        match groups.next() {
            Some(group) if groups.any(|other| other != group) || fchown(file, None, Some(group)).is_err() => {
                file.set_permissions(Permissions::from_mode(0o600))
            }
            _ => Ok(()),
        }
    }

    pub fn inherit(file: &File, path: &Path, old: &Metadata) -> io::Result<()> {
        // Only root may give a file away; anyone else keeps at least the group, if they are in it.
        let _ =
            fchown(file, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(file, None, Some(old.gid())));
        // A file system without extended attributes refuses to list them.
        for name in xattr::list(path).into_iter().flatten() {
            let copied =
                xattr::get(path, &name).and_then(|value| file.set_xattr(&name, &value.unwrap_or_default()));
            // The system sets its security labels itself, and may not let a user do so.
            if !name.as_encoded_bytes().starts_with(b"security.")
                && !name.as_encoded_bytes().starts_with(b"com.apple.")
            {
                copied?;
            }
        }
        file.set_permissions(old.permissions())
    }

    pub fn is_same_version(old: &Metadata, now: &Metadata) -> bool {
        (old.ino(), old.len(), old.modified().ok()) == (now.ino(), now.len(), now.modified().ok())
    }
}

/// Other systems give a file the rights of its folder.
#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::path::Path;

    pub fn create(path: &Path, _replaces: bool, _sources: &[Metadata]) -> io::Result<File> {
        File::create_new(path)
    }

    pub fn share_like(_file: &File, _sources: &[Metadata]) -> io::Result<()> {
        Ok(())
    }

    pub fn inherit(file: &File, _path: &Path, old: &Metadata) -> io::Result<()> {
        file.set_permissions(old.permissions())
    }

    pub fn is_same_version(old: &Metadata, now: &Metadata) -> bool {
        (old.len(), old.modified().ok()) == (now.len(), now.modified().ok())
    }
}
