// The standard library's types in thread_local! variables. It aborts in its second thread; the first touches none.
#![allow(dead_code)]
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

enum Shape { Point, Circle(u32), Rectangle { width: u8, height: u8 } }
struct Node { id: u32, next: RefCell<Option<Rc<Node>>> }
struct Peer { port: u16, host: String }

thread_local! {
    static TICKET: Cell<u32> = Cell::new(0);
    static FIXED: Cell<i64> = const { Cell::new(1) };
    static OWNER: RefCell<String> = RefCell::new(String::new());
    static EAGER: RefCell<Vec<u16>> = const { RefCell::new(Vec::new()) };
    static MAYBE: RefCell<Option<String>> = RefCell::new(Some("there".to_string()));
    static NOTHING: RefCell<Option<String>> = RefCell::new(None);
    static LABEL: Cell<&'static str> = Cell::new("constant");
    static SHAPES: Vec<Shape> = vec![Shape::Point, Shape::Circle(3), Shape::Rectangle { width: 4, height: 5 }];
    static PAIR: (u8, u64) = (1, 2);
    static PEER: RefCell<Option<Box<Peer>>> = RefCell::new(Some(Box::new(Peer { port: 8080, host: "example".into() })));
    static SHARED: Arc<str> = Arc::from("shared");
    static RING: Rc<Node> = Rc::new(Node { id: 1, next: RefCell::new(None) });
}

fn serve() {
    TICKET.with(|it| it.set(4201));
    FIXED.with(|it| it.set(-2));
    OWNER.with(|it| it.borrow_mut().push_str("somebody"));
    EAGER.with(|it| it.borrow_mut().extend([1, 2, 3]));
    RING.with(|it| *it.next.borrow_mut() = Some(it.clone()));
    MAYBE.with(|_| NOTHING.with(|_| LABEL.with(|_| SHAPES.with(|_| ()))));
    PAIR.with(|_| PEER.with(|_| SHARED.with(|_| ())));
    std::process::abort();
}

fn main() {
    std::thread::spawn(serve).join().unwrap();
}
