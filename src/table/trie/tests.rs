use std::collections::BTreeMap;

use fastrand::Rng;

use super::*;

type Model = BTreeMap<u64, (u64, u32)>;

fn assert_holds(trie: &Trie<(u64, u32)>, model: &Model) {
    assert!(trie.iter().eq(model.iter().map(|(key, value)| (*key, value))));
    assert_eq!(trie.len(), model.len());
    assert!(model.iter().all(|(key, value)| trie.get(*key) == Some(value)));
}

/// Calls `check` with a key to probe for, and with the trie and its model before and after edits.
fn with_edits(check: impl Fn(&mut Rng, u64, [(&Trie<(u64, u32)>, &Model); 2])) {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        // Few bits that vary, anywhere in the key, give shared prefixes of every length.
        let mask = (0..9).fold(0, |mask, _| mask | 1 << rng.u32(..64));
        let (mut trie, mut model) = (Trie::Empty, Model::new());
        for value in 0..200 {
            let (old_trie, old_model) = (trie.clone(), model.clone());
            for _ in 0..rng.u8(1..4) {
                let key = rng.u64(..) & mask;
                if rng.bool() {
                    let is_new = model.insert(key, (key, value)).is_none();
                    assert_eq!(trie.insert(key, (key, value)), is_new);
                } else {
                    assert_eq!(trie.remove(key), model.remove(&key));
                }
            }
            let probe = rng.u64(..) & (mask | 1 << rng.u32(..64));
            check(&mut rng, probe, [(&old_trie, &old_model), (&trie, &model)]);
        }
    }
}

#[test]
fn it_behaves_like_an_ordered_map() {
    with_edits(|rng, probe, [_, (trie, model)]| {
        assert_holds(trie, model);
        let found = |towards| trie.nearest(probe, towards).map(|(key, _)| key);
        assert_eq!(trie.get(probe), model.get(&probe));
        assert_eq!(found(Towards::Higher), model.range(probe..).next().map(|it| *it.0));
        assert_eq!(found(Towards::Lower), model.range(..=probe).next_back().map(|it| *it.0));
        assert_eq!(trie.count_below(probe), model.range(..probe).count());

        let (index, mut iter) = (rng.usize(..model.len() + 2), trie.iter());
        assert_eq!(trie.nth(index).map(|it| it.1), model.values().nth(index));
        iter.next();
        iter.pass(index);
        assert!(iter.map(|it| it.1).eq(model.values().skip(index + 1)));
    });
}

#[test]
fn its_diff_misses_nothing_and_counts_what_it_skips() {
    with_edits(|_, _, [(old_trie, old_model), (trie, model)]| {
        let (mut patched, mut visited) = (old_model.clone(), 0);
        old_trie.diff(trie, &mut |shared, key, old, new| {
            assert_eq!(shared + visited, model.range(..key).count());
            assert_eq!(patched.remove(&key).as_ref(), old);
            patched.extend(new.map(|new| (key, *new)));
            visited += usize::from(new.is_some());
            true
        });
        assert_eq!(patched, *model);
    });
}

#[test]
fn whole_tries_are_made_right() {
    with_edits(|rng, _, [_, (trie, model)]| {
        let all: Vec<_> = model.values().copied().collect();
        assert_holds(&Trie::of_sorted(0..all.len(), &|at| all[at].0, &mut |at| all[at]), model);

        let run: Model =
            (0..all.len()).map(|at| ((1 << 40) + ((at as u64) << 6), all[at])).collect();
        assert_holds(&Trie::of_run(1 << 40, 6, 0..all.len(), &mut |at| all[at]), &run);

        let part =
            |rows: &mut dyn Iterator<Item = &(u64, u32)>| rows.map(|it| (it.0, *it)).collect();
        let odd = trie.filter_map(&mut |_, it| (it.1 % 2 == 1).then_some(*it));
        assert_holds(&odd, &part(&mut all.iter().filter(|it| it.1 % 2 == 1)));

        let [start, end] = [(); 2].map(|()| rng.usize(..all.len() + 2));
        assert_holds(&trie.slice(start..end), &part(&mut all.iter().take(end).skip(start)));
    });
}
