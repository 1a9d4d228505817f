//! A program's own names do not clash with those that the crate has gained.

macro_rules! share {
    () => {
        "the app's own"
    };
}

mod inner {
    use leptos_domino::*;

    #[test]
    fn an_own_macro_named_share_goes_with_a_glob_of_the_crate() {
        assert_eq!(Key::from(share!()).to_string(), "the app's own");
    }
}
