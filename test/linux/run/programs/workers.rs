//! Threads with thread-locals and destructors, channels, floats, and a panic that is caught.
use std::{cell::RefCell, collections::BTreeMap, panic, sync::mpsc, thread};

struct Farewell(u64);

impl Drop for Farewell {
    fn drop(&mut self) {
        println!("dropped {}", self.0);
    }
}

thread_local!(static OWN: RefCell<Farewell> = RefCell::new(Farewell(0)));

fn main() {
    let (sender, receiver) = mpsc::channel();
    for number in 1..=4u64 {
        let sender = sender.clone();
        let work = move || {
            OWN.with(|own| own.borrow_mut().0 = number);
            let sum: u128 = (0..50_000).map(|i| (i as u128).pow(number as u32 + 2)).sum();
            sender.send((number, (sum, (sum as f64).sqrt()))).unwrap();
        };
        thread::spawn(work).join().unwrap();
    }
    drop(sender);
    println!("{:?}", receiver.iter().collect::<BTreeMap<_, _>>());
    panic::set_hook(Box::new(|_| {}));
    println!("caught: {}", thread::spawn(|| Vec::<u8>::new()[0]).join().is_err());
}
