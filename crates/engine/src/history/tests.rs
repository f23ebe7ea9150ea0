//! The file, under any sequence of runs and any damage.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use super::key::hash;
use super::memory::LastVerdict;
use super::{Census, Memories, Memory, News, Standing, Store, Writer};
use crate::base::testing::Chance;

const TESTS: u64 = 40;

struct Folder(PathBuf);

impl Folder {
    fn new(name: &str) -> Self {
        let name = format!("procession-history-{name}-{}", std::process::id());
        Self(crate::base::folders::temp_dir().join(name))
    }

    fn store(&self) -> Store {
        Store::new(&self.0, "binary")
    }

    fn file(&self) -> PathBuf {
        self.0.join("history/binary")
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

fn finish(store: &Store, keys: &[u64], memories: &[Memory], tests: u64) {
    let census = Census {
        total: tests as usize,
        each: &|visit| (0..tests).for_each(visit),
    };
    let news = News { keys, memories };
    Writer::new(store).add(&news, Some(&census)).unwrap();
}

/// Adds a run of some tests to the store and to the model.
fn any_run(chance: &mut Chance, store: &Store, model: &mut HashMap<u64, Memory>) {
    let share = chance.pick(&[1, 3, 20]);
    let keys: Vec<u64> = (0..TESTS).filter(|_| chance.below(share) == 0).collect();
    let mut memories = Vec::new();
    for &key in &keys {
        let verdict = chance.pick(&[Some(LastVerdict::Passed), Some(LastVerdict::Failed), None]);
        let ended = verdict.map(|it| Memory::NONE.ended(it).longer_by(chance.below(999) as u128));
        let known = model.entry(key).or_insert(Memory::NONE);
        *known = ended.unwrap_or(known.cut_off());
        memories.push(ended.unwrap_or(Memory::CUT_OFF));
    }
    finish(store, &keys, &memories, TESTS);
}

#[test]
fn each_test_keeps_its_last_memory_and_the_file_stays_small() {
    let (folder, chance) = (Folder::new("runs"), &mut Chance::new(1));
    let (store, mut model) = (folder.store(), HashMap::new());
    for _ in 0..300 {
        any_run(chance, &store, &mut model);
        let memories = store.read();
        for key in 0..TESTS {
            assert_eq!(memories.get(key), *model.get(&key).unwrap_or(&Memory::NONE));
        }
        assert!(fs::metadata(folder.file()).unwrap().len() < 16 * 3 * TESTS);
    }
}

#[test]
fn no_changed_byte_makes_a_failed_test_look_fine() {
    let (folder, chance) = (Folder::new("damage"), &mut Chance::new(2));
    let (store, mut model) = (folder.store(), HashMap::new());
    for _ in 0..100 {
        any_run(chance, &store, &mut model);
        for _ in 0..20 {
            let mut bytes = fs::read(folder.file()).unwrap();
            let at = chance.below(bytes.len());
            bytes[at] ^= 1 + chance.below(255) as u8;
            let memories = Memories::of_bytes(&bytes);
            for (&key, memory) in &model {
                let is_fine = memories.get(key).standing() == Standing::Fine;
                assert!(!is_fine || memory.standing() == Standing::Fine, "{at}");
            }
        }
    }
}

#[test]
fn writers_at_the_same_time_lose_nothing() {
    let (folder, passed) = (
        Folder::new("writers"),
        Memory::NONE.ended(LastVerdict::Passed),
    );
    std::thread::scope(|scope| {
        for writer in 0..4 {
            let store = folder.store();
            let keys = (writer..200).step_by(4);
            scope.spawn(move || keys.for_each(|key| finish(&store, &[key], &[passed], 200)));
        }
    });
    let memories = folder.store().read();
    assert!((0..200).all(|key| memories.get(key) == passed));
}

#[test]
fn a_small_run_only_appends() {
    let (folder, passed) = (
        Folder::new("small"),
        Memory::NONE.ended(LastVerdict::Passed),
    );
    let keys: Vec<u64> = (0..100).collect();
    finish(&folder.store(), &keys, &[passed; 100], 100);
    let before = fs::read(folder.file()).unwrap();
    finish(
        &folder.store(),
        &[7],
        &[passed.ended(LastVerdict::Failed)],
        100,
    );
    let after = fs::read(folder.file()).unwrap();
    assert_eq!(after.strip_prefix(&*before).map(<[u8]>::len), Some(16));
}

#[test]
fn a_case_is_known_by_its_value_in_whatever_order_a_map_prints() {
    let memory = Memory::NONE
        .ended(LastVerdict::Passed)
        .of_case("{1: 12, 2: 3}");
    assert_eq!(memory.if_of_case("{2: 3, 1: 12}"), memory);
    assert_eq!(memory.if_of_case("{1: 21, 2: 3}"), Memory::NONE);
}

#[test]
fn keys_and_digests_are_those_that_earlier_releases_stored() {
    assert_eq!(hash(0, ""), 0xab16_9ebd_5d0c_32dc);
    assert_eq!(hash(0, "pays"), 0x3857_bf70_3606_9a8d);
    assert_eq!(hash(0, "Checkout"), 0x5944_70fb_b440_3a78);
    assert_eq!(hash(7, "shop::Checkout::pays_in_€"), 0x5374_54fe_da84_5ecc);
    assert_eq!(
        Memory::NONE.of_case("{1: \"é\", 2: 3}").0,
        0x0000_e620_0000_0000
    );
}

#[test]
fn a_pass_does_not_replace_what_went_wrong_in_a_run_that_began_later() {
    let folder = Folder::new("overlap");
    let (store, keys) = (folder.store(), &[0, 1, 2, 3]);
    let passed = Memory::NONE.ended(LastVerdict::Passed);
    let failed = Memory::NONE.ended(LastVerdict::Failed);
    finish(&store, keys, &[passed, passed, passed, failed], 4);
    let mut older = Writer::new(&store);
    let mut add = |memories| older.add(&News { keys, memories }, None).unwrap();
    add(&[Memory::CUT_OFF; 4]);
    let blamed = passed.longer_by(5).cut_off();
    finish(&store, &keys[..3], &[failed, blamed, passed], 4);
    let passes = [passed; 4];
    add(&passes);
    let memories = store.read();
    assert_eq!(
        keys.map(|key| memories.get(key)),
        [failed, blamed, passed, passed]
    );
}

#[test]
fn a_file_that_ends_in_zeros_is_not_read() {
    let folder = Folder::new("zeros");
    let passed = Memory::NONE.ended(LastVerdict::Passed);
    finish(&folder.store(), &[0], &[passed], 1);
    let file = fs::File::options().write(true).open(folder.file());
    file.unwrap().set_len(1 << 20).unwrap();
    assert!(folder.store().entries().unwrap().is_empty());
}
