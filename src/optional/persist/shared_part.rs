/// A part of the db that all tabs share, left with the store for the simulator to compare.
pub(crate) struct SharedPart<A> {
    pub(crate) name: String,
    /// False while the tab has said that it cannot keep in step.
    pub(crate) is_in_step: Box<dyn Fn() -> bool>,
    pub(crate) difference: Difference<A>,
}

/// The part of each of two dbs, if they differ.
type Difference<A> = Box<dyn Fn(&A, &A) -> Option<[String; 2]>>;
