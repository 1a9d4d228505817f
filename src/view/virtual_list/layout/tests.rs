use super::*;

/// A list in a view of 400 px, whose rows turn out to be `height` tall.
struct Screen(Layout, fn(usize) -> f64);

impl Screen {
    fn new(len: usize, height: fn(usize) -> f64) -> Self {
        let mut screen = Self(Layout { view: 400.0, ..Layout::new(20.0) }, height);
        screen.0.follow(len, &[], &|_| None);
        screen.pause();
        screen
    }

    fn draw(&mut self) {
        for _ in 0..8 {
            self.0.measured = self.0.range().map(|index| (index, self.1(index))).collect();
        }
        self.0.rest();
    }

    fn pause(&mut self) {
        self.draw();
        self.0.learn();
        (self.0.body, self.0.scroll) = self.0.settled();
    }

    fn scroll_by(&mut self, distance: f64) {
        self.0.scroll_to(self.0.scroll + distance);
        if self.0.is_astray() { self.pause() } else { self.draw() }
    }

    /// How far a row is below the top of the view.
    fn y(&self, index: usize) -> f64 {
        self.0.y_of(index) - self.0.scroll
    }
}

fn uneven(index: usize) -> f64 {
    [14.0, 75.0, 31.0][index % 3]
}

#[test]
fn rows_of_one_height_are_exactly_where_the_scroll_position_says() {
    let mut screen = Screen::new(100_000, |_| 20.0);
    for distance in [7.0, 300.0, 1_234_567.0, -90.0, 765_000.0, -1_999_000.0] {
        screen.scroll_by(distance);
        assert_eq!(screen.0.settled(), (2_000_000.0, screen.0.scroll));
        assert_eq!(screen.0.anchor, screen.0.scroll as usize / 20);
    }
}

#[test]
fn a_small_scroll_moves_the_rows_as_far_and_a_pause_moves_none() {
    for (len, height) in
        [(10_000, uneven as fn(_) -> _), (5_000_000, uneven), (5_000_000, |_| 20.0)]
    {
        let (mut screen, mut rng) = (Screen::new(len, height), fastrand::Rng::with_seed(1));
        screen.scroll_by(screen.0.body / 2.0);
        assert!(screen.0.body <= TALLEST && screen.0.anchor.abs_diff(len / 2) < len / 100);
        for _ in 0..500 {
            let (row, distance) = (screen.0.anchor + 2, f64::from(rng.i32(-330..150)));
            let expected = screen.y(row) - distance;
            screen.scroll_by(distance);
            if rng.bool() {
                screen.pause();
            }
            assert!((screen.y(row) - expected).abs() < 0.01, "{} for {expected}", screen.y(row));
        }
    }
}

#[test]
fn scrolling_without_a_pause_shows_every_row_and_ends_at_either_end() {
    let mut screen = Screen::new(300, uneven);
    for (distance, end) in [(40.0, 300), (-40.0, 0)] {
        for _ in 0..400 {
            let before = screen.0.anchor;
            screen.scroll_by(distance);
            assert!(screen.0.anchor.abs_diff(before) < 10, "from {before} to {}", screen.0.anchor);
        }
        assert_eq!(screen.y(end), if end == 0 { 0.0 } else { 400.0 });
    }
}

#[test]
fn a_row_is_revealed_at_the_nearer_edge() {
    let mut screen = Screen::new(5_000_000, uneven);
    for (row, edge, y) in
        [(3_000_000, 3_000_001, 400.0), (2_999_998, 3_000_001, 400.0), (77, 77, 0.0)]
    {
        screen.0.reveal(row);
        screen.pause();
        assert_eq!(screen.y(edge), y);
    }
}

#[test]
fn the_place_goes_with_the_rows_that_keep_together() {
    let anchor_after = |fate: fn(usize) -> Fate| {
        let mut screen = Screen::new(1000, |_| 20.0);
        screen.scroll_by(2000.0);
        screen.0.follow(
            1000,
            &screen.0.range().map(|it| (it, fate(it))).collect::<Vec<_>>(),
            &|_| Some(30),
        );
        screen.pause();
        screen.0.anchor
    };
    assert_eq!(anchor_after(|row| Fate::Stayed(row + 7)), 107);
    assert_eq!(
        anchor_after(|row| if row == 100 { Fate::Moved(3) } else { Fate::Stayed(row) }),
        100
    );
    assert_eq!(
        anchor_after(|row| if row % 2 == 0 { Fate::Moved(row / 2) } else { Fate::Gone }),
        50
    );
    assert_eq!(anchor_after(|row| Fate::Moved(999 - row)), 100);
    assert_eq!(anchor_after(|_| Fate::Gone), 30);
}
