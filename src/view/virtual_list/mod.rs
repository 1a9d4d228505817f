//! A list that mounts only the rows that are in sight.

mod driver;
#[cfg(feature = "_snapshots")]
mod first_rows;
pub(super) mod frame;
mod layout;
pub(crate) mod lists;
mod scroll_to;
mod window;

use std::{cell::Cell, rc::Rc};

use leptos::{html::Div, prelude::*};
use web_sys::Element;

pub use self::scroll_to::ScrollTo;
use self::{
    driver::Driver,
    frame::{Frame, Shape, style, styled},
    window::{Build, Window},
};
use super::{
    Sub,
    served::{self, Stage},
};
use crate::{Table, Value, table::TableKey};

/// A scrolling element that shows a row for each key of a table, and mounts those that are in sight.
/// Give it a height in your stylesheet; without one it is as tall as the window.
///
/// The rows in sight stay where they are when others come and go above them, unless the list is at
/// its very top. A row that has the focus stays mounted. Any other loses its DOM when it is scrolled
/// away, so keep its state in the db.
///
/// It has the role `list`, and puts each row into a `listitem` that says which of how many it is.
/// With a `header` it is a `grid` of `row`s, of which the header is the first: give the cells the
/// roles `columnheader` and `gridcell`.
///
/// ```
/// use leptos_domino::{prelude::*, virtual_list::VirtualList};
///
/// #[component]
/// fn Numbers(rows: Sub<Table<u32, String>>) -> impl IntoView {
///     view! {
///         <VirtualList rows row_height=24.0 attr:aria-label="Numbers" let:key>
///             "Number " {key}
///         </VirtualList>
///     }
/// }
/// ```
#[component]
pub fn VirtualList<K, V, F, Row>(
    /// The table, such as a [live collection](crate::live).
    rows: Sub<Table<K, V>>,
    /// The height of each row in pixels, or with `measured` a guess at it.
    row_height: f64,
    /// Lets each row be as tall as its content.
    #[prop(optional)]
    measured: bool,
    /// The element's `id`, by which [`ScrollTo`] finds the list. Each list of the page needs its own.
    #[prop(optional, into)]
    id: Option<String>,
    /// The cells of a row that stays at the top.
    #[prop(optional, into)]
    header: Option<ViewFn>,
    /// The content of one row.
    children: F,
) -> impl IntoView
where
    K: TableKey,
    V: Value,
    F: Fn(K) -> Row + 'static,
    Row: IntoView + 'static,
{
    let [scroller, top, head, body, mounted] = std::array::from_fn(|_| NodeRef::<Div>::new());
    let is_grid = header.is_some();
    let (children, shape) =
        (Rc::new(children), Shape { row_height, is_measured: measured, is_grid });
    #[cfg(feature = "_snapshots")]
    let (inside, hydrated) = first_rows::inside(rows, children.clone(), shape, mounted);
    #[cfg(not(feature = "_snapshots"))]
    let inside = view! { <div node_ref=mounted role="none" /> };
    let build: Build<K> = Box::new(move |key| {
        let row = view! { <div role=shape.role()>{children(key)}</div> }.build();
        shape.style(&row);
        (Element::clone(&row), Box::new(row))
    });

    // Rows must outlive each run of the effect, so they belong to the owner outside it.
    let parts = Cell::new(Some((Owner::current().unwrap_or_default(), id.clone(), build)));
    let start = move || {
        let element = |node: NodeRef<Div>| node.get().map(Element::from);
        let (scroller, body, rows) = (element(scroller)?, element(body)?, element(mounted)?);
        let (frame, (owner, id, build)) = (
            Frame { scroller, top: element(top)?, header: element(head), body, rows },
            parts.take()?,
        );
        // A rule for all elements, as for reduced motion, would delay each change of size.
        for element in [&frame.top, &frame.body, &frame.rows] {
            style(element, "transition-property", "none");
        }
        let driver = Driver::new(id, Window::new(frame, owner, row_height, measured, build));
        #[cfg(feature = "_snapshots")]
        if let Some((table, first)) = hydrated.take() {
            driver.adopt(table, first);
        }
        lists::add(Rc::<Driver<K, V>>::downgrade(&driver));
        Some(driver)
    };
    if !served::is_at(Stage::Server) {
        Effect::new(move |driver: Option<Option<Rc<Driver<K, V>>>>| {
            driver.flatten().or_else(&start).inspect(|driver| driver.run(rows.get()))
        });
    }

    let header = header.map(|header| {
        view! {
            <div node_ref=head role="row" aria-rowindex="1" use:styled=frame::HEADER>
                {header.run()}
            </div>
        }
    });
    view! {
        <div
            node_ref=scroller
            id=id
            role=if is_grid { "grid" } else { "list" }
            tabindex="0"
            use:styled=frame::SCROLLER
        >
            <div node_ref=top role="none" dir="ltr" use:styled=frame::TOP>
                <div use:styled=frame::WIDER />
            </div>
            {header}
            <div node_ref=body role="none" use:styled=frame::BODY>{inside}</div>
        </div>
    }
}
