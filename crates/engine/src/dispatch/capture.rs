//! Captured output, of which the head and the tail are kept.

/// How much is kept of each end.
const KEPT: usize = 256 << 10;

#[derive(Default)]
pub struct Capture {
    /// The head, and then up to twice the tail.
    bytes: Vec<u8>,
    cut: usize,
}

impl Capture {
    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() > 3 * KEPT {
            self.trim();
        }
    }

    pub(super) fn append(&mut self, mut later: Self) {
        if later.cut > 0 {
            let tail = later.bytes.split_off(KEPT);
            self.push(&later.bytes);
            self.cut += self.bytes.len() - KEPT + later.cut;
            self.bytes.truncate(KEPT);
            later.bytes = tail;
        }
        self.push(&later.bytes);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.cut = 0;
    }

    /// Returns the text so far, which is then forgotten. What is not UTF-8 becomes U+FFFD.
    pub fn take(&mut self) -> String {
        String::from_utf8(self.take_bytes())
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }

    /// Returns the bytes so far, which are then forgotten.
    pub fn take_bytes(&mut self) -> Vec<u8> {
        self.trim();
        let Self { mut bytes, cut } = std::mem::take(self);
        if cut > 0 {
            let kept = KEPT >> 10;
            let notice = format!(
                "\n[{cut} bytes of output were cut; the first and the last {kept} KiB are kept]\n"
            );
            let tail = bytes.split_off(KEPT);
            bytes.extend_from_slice(notice.as_bytes());
            bytes.extend_from_slice(&tail);
        }
        bytes
    }

    fn trim(&mut self) {
        let excess = self.bytes.len().saturating_sub(2 * KEPT);
        if excess > 0 {
            self.bytes.copy_within(KEPT + excess.., KEPT);
            self.bytes.truncate(2 * KEPT);
            self.cut += excess;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn head_tail_and_count_do_not_depend_on_how_the_bytes_arrive() {
        let all: Vec<u8> = (0..9 * KEPT).map(|at| b'a' + (at % 23) as u8).collect();
        let mut whole = Capture::default();
        whole.push(&all);
        let expected = whole.take();
        assert!(expected.contains(&format!("[{} bytes of output were cut", 7 * KEPT)));
        assert_eq!(expected.as_bytes()[..KEPT], all[..KEPT]);
        assert_eq!(
            expected.as_bytes()[expected.len() - KEPT..],
            all[8 * KEPT..]
        );
        for split in [0, 1, KEPT, 4 * KEPT + 7, 9 * KEPT - 1] {
            let (mut first, mut second) = (Capture::default(), Capture::default());
            all[..split]
                .chunks(50_000)
                .for_each(|chunk| first.push(chunk));
            all[split..]
                .chunks(70_000)
                .for_each(|chunk| second.push(chunk));
            first.append(second);
            assert!(first.take() == expected, "split at {split}");
        }
    }
}
