use fastrand::Rng;
use leptos_domino::Table;

fn pairs(table: &Table<u16, u8>) -> Vec<(u16, u8)> {
    table.iter().map(|(key, value)| (*key, *value)).collect()
}

#[test]
fn a_table_behaves_like_a_list_of_pairs() {
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let (mut table, mut model) = (Table::new(), Vec::<(u16, u8)>::new());
        let keys = if seed % 2 == 0 { 6 } else { 300 };
        for _ in 0..600 {
            let (old_table, old_model) = (table.clone(), model.clone());
            let (key, other, value) = (rng.u16(..keys), rng.u16(..keys), rng.u8(..3));
            let place = |model: &[(u16, u8)], key| model.iter().position(|row| row.0 == key);
            let (at, other_at) = (place(&model, key), place(&model, other));
            match rng.u8(..40) {
                op @ 0..22 => {
                    if op < 16 {
                        table.push(key, value)
                    } else {
                        table.push_front(key, value)
                    }
                    match at {
                        Some(at) => model[at].1 = value,
                        None => model.insert(if op < 16 { model.len() } else { 0 }, (key, value)),
                    }
                }
                22..28 => assert_eq!(table.remove(&key), at.map(|at| model.remove(at).1)),
                28..32 => {
                    table.swap(&key, &other);
                    at.zip(other_at).into_iter().for_each(|(a, b)| model.swap(a, b));
                }
                32..37 => {
                    table.move_before(&key, (value > 0).then_some(&other));
                    if let Some(at) =
                        at.filter(|_| value == 0 || (other_at.is_some() && key != other))
                    {
                        let row = model.remove(at);
                        model.insert(
                            place(&model, other).filter(|_| value > 0).unwrap_or(model.len()),
                            row,
                        );
                    }
                }
                37 => {
                    table.sort_by(|a, b| a.1.cmp(b.1));
                    model.sort_by_key(|row| row.1);
                }
                38 => {
                    table.retain(|it, _| it % 50 != key % 50);
                    model.retain(|row| row.0 % 50 != key % 50);
                }
                _ => {
                    table.update_all(|_, it| *it = value.max(*it));
                    model.iter_mut().for_each(|row| row.1 = value.max(row.1));
                }
            }
            assert_eq!(pairs(&table), model, "seed {seed}");
            assert_eq!(table.get(&other), place(&model, other).map(|at| &model[at].1));
            assert_eq!(table.position(&other), place(&model, other));
            let (start, end) = (rng.usize(..model.len() + 2), rng.usize(..model.len() + 2));
            let rows = model.iter().map(|(key, value)| (key, value));
            assert_eq!(table.nth(start), rows.clone().nth(start));
            assert!(table.range(start..end).eq(rows.clone().take(end).skip(start)));
            assert!(table.range(..=end).rev().eq(rows.clone().take(end + 1).rev()));
            assert!(table.range(start..).step_by(7).eq(rows.skip(start).step_by(7)));
            assert_eq!(pairs(&old_table), old_model, "a clone changed");
            assert_eq!(table == old_table, model == old_model, "seed {seed}");
        }
        assert_eq!(table, model.iter().copied().collect());
    }
}

#[test]
fn moving_into_one_gap_again_and_again_keeps_the_order() {
    let mut table: Table<u16, u8> = (0..100).map(|key| (key, 0)).collect();
    (2..100).for_each(|key| table.move_before(&key, Some(&1)));
    assert!(table.keys().copied().eq([0].into_iter().chain(2..100).chain([1])));
}

#[test]
fn it_serialises_as_pairs_and_refuses_a_repeated_key() {
    let table: Table<u16, u8> = [(9, 1), (2, 0)].into_iter().collect();
    assert_eq!(serde_json::to_string(&table).unwrap(), "[[9,1],[2,0]]");
    assert_eq!(serde_json::from_str::<Table<u16, u8>>("[[9,1],[2,0]]").unwrap(), table);
    let repeated = serde_json::from_str::<Table<u16, u8>>("[[9,1],[9,0]]").unwrap_err();
    assert!(repeated.to_string().contains("two rows have the same key"));
}

#[test]
fn keys_with_the_same_hash_are_kept_apart() {
    #[derive(Clone, PartialEq, Eq)]
    struct Clashing(u8);
    impl std::hash::Hash for Clashing {
        fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
    }
    let mut table: Table<_, _> = (0..5).map(|n| (Clashing(n), n)).collect();
    table.remove(&Clashing(1));
    table.push(Clashing(3), 30);
    table.push(Clashing(1), 10);
    assert!(table.values().rev().eq(&[10, 4, 30, 2, 0]));
    assert_eq!((table.get(&Clashing(4)), table.get(&Clashing(9))), (Some(&4), None));
}

#[test]
fn keys_and_values_skip_as_the_rows_do() {
    let table: Table<u32, u32> = (0..100).map(|id| (id, id * 2)).collect();
    let mut keys = table.keys();
    assert_eq!((keys.nth(40), keys.next_back(), keys.len()), (Some(&40), Some(&99), 58));
    assert_eq!((keys.last(), table.values().last()), (Some(&98), Some(&198)));
    assert_eq!((table.range(7..9).last(), table.range(7..).count()), (Some((&8, &16)), 93));
}
