//! Which shard a unit belongs to. Every binary on every machine must come to the same answer.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::fmt::{self, Display};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::str::FromStr;

use procession_base::{Refusal, refuse, seed, sort};

use super::{VERSION, files_in, value_in};

/// One of several parts of a run, such as `2/3`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shard {
    /// Which part it is, counted from 1.
    pub number: usize,
    /// How many parts there are.
    pub of: usize,
}

impl FromStr for Shard {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let numbers = text
            .split_once('/')
            .map(|(number, of)| (number.parse(), of.parse()));
        match numbers {
            Some((Ok(number), Ok(of))) if (1..=of).contains(&number) => Ok(Self { number, of }),
            _ => refuse!("{text:?} is no shard\n  write K/N with K from 1 to N, such as 2/3"),
        }
    }
}

impl Display for Shard {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}/{}", self.number, self.of)
    }
}

/// Returns the number by which records and shards know a unit of a binary.
pub fn unit_key(binary: &str, unit: &str) -> u64 {
    seed::key(seed::key(0, binary), unit)
}

/// Deals units out to shards.
pub struct Dealer {
    shards: usize,
    /// The shard of each unit whose time is known.
    by_time: HashMap<u64, usize>,
}

impl Dealer {
    /// `times` is the folder of an earlier run's records. The units that those records have timed are
    /// dealt out longest first, each to the shard that has the least work so far.
    pub fn new(shards: usize, times: Option<&Path>) -> Result<Self, Refusal> {
        let mut units = match times {
            Some(folder) => read_times(folder)?,
            None => Vec::new(),
        };
        sort::by_key(&mut units, |&(key, micros)| (Reverse(micros), key));
        // Each shard's microseconds so far and its number, in ascending order.
        let mut loads = Vec::new();
        for number in 1..=shards.min(units.len()) {
            loads.push((0_u64, number));
        }
        let mut by_time = HashMap::new();
        for &(key, micros) in &units {
            // If several records have timed a unit, its longest time counts.
            if by_time.contains_key(&key) {
                continue;
            }
            let (load, number) = loads.remove(0);
            // Units that took no time must be spread too.
            let grown = (load.saturating_add(micros.max(1)), number);
            loads.insert(loads.partition_point(|&other| other < grown), grown);
            by_time.insert(key, number);
        }
        Ok(Self { shards, by_time })
    }

    /// Refuses to take the times from the folder that the run records to. Each shard changes that
    /// folder, so the shards would deal the units out differently.
    pub fn check_folders(times: Option<&Path>, record: Option<&Path>) -> Result<(), Refusal> {
        let real = |path: Option<&Path>| path?.canonicalize().ok();
        if real(times).is_some_and(|times| Some(times) == real(record)) {
            refuse!(
                "--shard-times reads the folder that --record writes, so the shards would not all read the same\n  move the earlier run's records to a folder of their own"
            );
        }
        Ok(())
    }

    /// Returns the number of the shard that runs the unit with this key.
    pub fn shard_of(&self, key: u64) -> usize {
        let by_key = || (key % self.shards as u64) as usize + 1;
        self.by_time.get(&key).copied().unwrap_or_else(by_key)
    }
}

/// Returns the key and the microseconds from each `unit` line of the records in this folder.
fn read_times(folder: &Path) -> Result<Vec<(u64, u64)>, Refusal> {
    let files = files_in(folder).or_else(|error| {
        refuse!(
            "cannot read the shards' times in {}: {error}",
            folder.display()
        )
    })?;
    let mut times = Vec::new();
    for path in files {
        let file = File::open(&path)
            .or_else(|error| refuse!("cannot read {}: {error}", path.display()))?;
        for (line, number) in BufReader::new(file).split(b'\n').zip(1..) {
            let place = || format!("{}:{number}", path.display());
            let line = line.or_else(|error| refuse!(place() => "{error}"))?;
            // Only the start of a line is needed, and a result's may be very long.
            let line = String::from_utf8_lossy(&line[..line.len().min(256)]);
            match (number, value_in(&line, "type")) {
                (1, Some("record")) if value_in(&line, "version") == Some(&VERSION.to_string()) => {
                }
                (1, _) => {
                    refuse!(place() => "this is no record of version {VERSION}, so it cannot give the shards' times")
                }
                (_, Some("unit")) => {
                    let key =
                        value_in(&line, "key").and_then(|it| u64::from_str_radix(it, 16).ok());
                    let seconds = value_in(&line, "seconds").and_then(|it| it.parse::<f64>().ok());
                    // The last line of a record that was cut off may lack either.
                    if let Some((key, seconds)) = key.zip(seconds) {
                        times.push((key, (seconds * 1e6) as u64));
                    }
                }
                _ => {}
            }
        }
    }
    Ok(times)
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::{Dealer, Shard, unit_key};

    #[test]
    fn the_times_cannot_come_from_the_folder_of_the_record() {
        let folder = std::env::temp_dir();
        let (same, missing) = (folder.join("."), Path::new("no such folder"));
        assert!(Dealer::check_folders(Some(&folder), Some(&same)).is_err());
        assert!(Dealer::check_folders(Some(&folder), Some(missing)).is_ok());
        assert!(Dealer::check_folders(None, None).is_ok());
    }

    #[test]
    fn a_shard_is_one_of_its_parts() {
        assert_eq!("2/3".parse().ok(), Some(Shard { number: 2, of: 3 }));
        for text in ["0/3", "4/3", "1/0", "2", "a/b", "-1/3", ""] {
            assert!(text.parse::<Shard>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_longest_unit_goes_first_to_the_shard_with_the_least_work() {
        let folder = std::env::temp_dir().join(format!("dealer-{}", std::process::id()));
        let mut record = String::from("{ \"type\": \"record\", \"version\": 1 }\n");
        for (key, seconds) in [(1, 1), (2, 5), (3, 4), (4, 4), (1, 9), (5, 0), (6, 0)] {
            record +=
                &format!("{{ \"type\": \"unit\", \"key\": \"{key}\", \"seconds\": {seconds} }}\n");
        }
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join("a.jsonl"), record).unwrap();
        let dealer = Dealer::new(2, Some(&folder)).unwrap();
        std::fs::remove_dir_all(folder).unwrap();
        let shards = [1, 2, 3, 4, 5, 6].map(|key| dealer.shard_of(key));
        assert_eq!(shards, [1, 2, 2, 1, 2, 2]);
    }

    #[test]
    fn units_without_times_are_spread_evenly() {
        let (dealer, mut counts) = (Dealer::new(4, None).unwrap(), [0; 4]);
        for unit in 0..4000 {
            counts[dealer.shard_of(unit_key("shop.api", &format!("Class{unit}"))) - 1] += 1;
        }
        assert!(
            counts.iter().all(|count| (900..1100).contains(count)),
            "{counts:?}"
        );
    }
}
