//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// As many symbolic links as Linux follows for one name.
const MAX_LINKS: usize = 40;

/// A file being written. Until `publish`, whatever has its name is untouched, and dropping it
/// leaves nothing behind.
pub struct AtomicFile {
    file: File,
    destination: PathBuf,
    backing: Backing,
}

/// Where the bytes are until they are published.
enum Backing {
    /// A file with no name, which not even a killed process can leave behind.
    #[cfg(target_os = "linux")]
    Nameless,
    /// A hidden file beside the destination.
    Beside(TempPath),
    /// The destination itself, which is a device or a pipe and must not be replaced.
    Direct,
}

impl AtomicFile {
    /// Makes any missing folders. Nearly all that can go wrong does so here, before any work.
    pub fn create(path: &Path) -> io::Result<Self> {
        let Ok(old) = fs::metadata(path) else {
            return Self::replacing(link_target(path)?);
        };
        if !old.is_file() {
            let file = File::options().write(true).open(path)?;
            return Ok(Self { file, destination: path.to_owned(), backing: Backing::Direct });
        }
        if old.permissions().readonly() {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        // A link stays a link, and the file that it names gets the new content.
        let pending = Self::replacing(fs::canonicalize(path)?)?;
        // Some file systems have no permissions to set.
        let _ = pending.file.set_permissions(old.permissions());
        Ok(pending)
    }

    fn replacing(destination: PathBuf) -> io::Result<Self> {
        let folder = folder_of(&destination);
        if !folder.is_dir() {
            fs::create_dir_all(folder).map_err(|error| match error.kind() {
                io::ErrorKind::AlreadyExists => io::Error::new(
                    io::ErrorKind::NotADirectory,
                    format!("{} is a file, not a folder", folder.display()),
                ),
                _ => error,
            })?;
        }
        // Root can use the blocks that others cannot, so only a disk with none at all is refused.
        #[cfg(target_os = "linux")]
        if rustix::fs::statvfs(folder).is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bfree == 0) {
            return Err(io::Error::new(io::ErrorKind::StorageFull, "no space is left on the disk"));
        }
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder) {
            return Ok(Self { file, destination, backing: Backing::Nameless });
        }
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let (file, path) = hidden_names().make_in(folder, create)?.into_parts();
        Ok(Self { file, destination, backing: Backing::Beside(path) })
    }

    /// Unbuffered.
    pub fn file(&mut self) -> &mut File {
        &mut self.file
    }

    /// A name by which another program can write the file before it is published.
    pub fn working_path(&self) -> PathBuf {
        match &self.backing {
            #[cfg(target_os = "linux")]
            Backing::Nameless => nameless::path(&self.file),
            Backing::Beside(path) => path.to_path_buf(),
            Backing::Direct => self.destination.clone(),
        }
    }

    /// Publishes it in the same folder under the file name of `other`, and gives the path. What has
    /// gone to a device or a pipe stays there.
    pub fn publish_as(mut self, other: &Path) -> io::Result<PathBuf> {
        if !matches!(self.backing, Backing::Direct) {
            self.destination.set_file_name(other.file_name().unwrap_or_default());
        }
        let real_folder = folder_of(other).canonicalize();
        let is_same_folder = real_folder.is_ok_and(|real| real == folder_of(&self.destination));
        let path = if is_same_folder { other.to_owned() } else { self.destination.clone() };
        self.publish().map(|()| path)
    }

    /// Gives the file its name in one step.
    pub fn publish(self) -> io::Result<()> {
        match self.backing {
            #[cfg(target_os = "linux")]
            Backing::Nameless => nameless::publish(&self.file, &self.destination),
            Backing::Beside(path) => {
                // Network file systems, which have no nameless files, report a full disk late.
                self.file.sync_data()?;
                drop(self.file);
                Ok(path.persist(&self.destination)?)
            }
            Backing::Direct => Ok(()),
        }
    }
}

/// Where a file that is not there yet has to be made for `path` to name it.
fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path = folder_of(&path).join(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// The folder that holds `path`, which is `.` for a bare name.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn hidden_names() -> tempfile::Builder<'static, 'static> {
    let mut names = tempfile::Builder::new();
    names.prefix(".qfs-").suffix(".tmp");
    names
}

/// Files opened with `O_TMPFILE`, which get their name from `linkat`.
#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        // Without /proc the file could never be given a name.
        path(&file).exists().then_some(file)
    }

    pub fn path(file: &File) -> PathBuf {
        // A child process needs the number that `self` stands for in this /proc.
        let process = std::fs::read_link("/proc/self").unwrap_or_else(|_| "self".into());
        Path::new("/proc").join(process).join(format!("fd/{}", file.as_raw_fd()))
    }

    pub fn publish(file: &File, destination: &Path) -> io::Result<()> {
        let source = path(file);
        let link = |name: &Path| -> io::Result<()> {
            Ok(rustix::fs::linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
        };
        match link(destination) {
            // Only a rename can replace a file.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                let hidden = super::hidden_names().make_in(super::folder_of(destination), link)?;
                Ok(hidden.persist(destination)?)
            }
            linked => linked,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn the_old_file_survives_until_the_new_one_is_published() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/folder/file");
        let write = |text: &str| {
            let mut pending = AtomicFile::create(&path).unwrap();
            pending.file().write_all(text.as_bytes()).unwrap();
            pending
        };
        write("first").publish().unwrap();
        drop(write("abandoned"));
        let second = write("second");
        assert_eq!(fs::read_to_string(&path).unwrap(), "first");
        second.publish().unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "second");
        assert_eq!(fs::read_dir(folder_of(&path)).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn dangling_links_are_written_through_unless_they_loop() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        for (link, target) in [("first", "second"), ("second", "new/target"), ("loop", "loop")] {
            std::os::unix::fs::symlink(target, path(link)).unwrap();
        }
        let mut pending = AtomicFile::create(&path("first")).unwrap();
        pending.file().write_all(b"new").unwrap();
        pending.publish().unwrap();
        assert!(path("first").is_symlink() && path("second").is_symlink());
        assert_eq!(fs::read_to_string(path("new/target")).unwrap(), "new");
        assert!(AtomicFile::create(&path("loop")).is_err());
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let (link, target) = (folder.path().join("link"), folder.path().join("target"));
        fs::write(&target, "old").unwrap();
        std::os::unix::fs::symlink(&target, &link).unwrap();
        let mut pending = AtomicFile::create(&link).unwrap();
        pending.file().write_all(b"new").unwrap();
        pending.publish().unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read_to_string(&target).unwrap(), "new");
    }
}
