//! Generated code for `async fn`, native and under `#[async_trait]`.

use std::future::Future;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use async_trait::async_trait;

struct Plain;

fn ready<T>(future: impl Future<Output = T>) -> T {
    match std::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => value,
        Poll::Pending => panic!("nothing here waits"),
    }
}

#[test]
fn native_async_methods_are_awaited() {
    trait Service {
        #[iface::must_augment]
        async fn call<T>(&self, (a, b): (usize, usize)) -> usize {
            std::future::ready(a + b + size_of::<T>()).await
        }
    }
    impl Service for Plain {
        async fn call<T>(&self, pair: (usize, usize)) -> usize {
            self.super_call::<T>(pair).await * 2
        }
    }
    #[iface::sub_interface_of(Service, blanket)]
    trait Call {
        async fn call<T>(&self, pair: (usize, usize)) -> usize;
    }
    assert_eq!(ready(Call::call::<u32>(&Plain, (1, 2))), 14);
}

#[test]
fn async_trait_may_stand_above_or_below_the_marker() {
    #[async_trait]
    trait Service {
        async fn name(&self, prefix: &str) -> String;
        async fn reset(&mut self) -> u8;
        async fn shared(self: Arc<Self>) -> u8;
        #[iface::must_augment]
        async fn call(&self, (a, b): (u8, u8), mut c: u8, text: &str) -> usize {
            c += a + b;
            usize::from(c) + text.len()
        }
    }
    #[async_trait]
    impl Service for Plain {
        async fn name(&self, prefix: &str) -> String {
            format!("{prefix}plain")
        }
        async fn reset(&mut self) -> u8 {
            1
        }
        async fn shared(self: Arc<Self>) -> u8 {
            2
        }
        #[iface::augments]
        async fn call(&self, pair: (u8, u8), c: u8, text: &str) -> usize {
            self.super_call(pair, c, text).await * 2
        }
    }
    #[async_trait]
    #[iface::sub_interface_of(Service, blanket)]
    trait Above {
        async fn name(&self, prefix: &str) -> String;
    }
    #[iface::sub_interface_of(Service, blanket)]
    #[async_trait]
    trait Below {
        async fn reset(&mut self) -> u8;
        async fn shared(self: Arc<Self>) -> u8;
        async fn call(&self, pair: (u8, u8), c: u8, text: &str) -> usize;
    }
    assert_eq!(ready(Above::name(&Plain as &dyn Service, "a ")), "a plain");
    assert_eq!(ready((&Plain as &dyn Below).call((1, 2), 3, "ab")), 16);
    assert_eq!((ready(Below::reset(&mut Plain)), ready(Below::shared(Arc::new(Plain)))), (1, 2));
}

#[test]
fn local_futures_need_no_send() {
    #[async_trait(?Send)]
    trait Service {
        #[iface::must_augment]
        async fn call(&self, value: Rc<u8>) -> u8 {
            *value
        }
    }
    impl Service for Rc<()> {}
    #[iface::sub_interface_of(Service, blanket)]
    #[cfg_attr(all(), async_trait::async_trait(?Send))]
    trait Call {
        async fn call(&self, value: Rc<u8>) -> u8;
    }
    assert_eq!(ready(Call::call(&Rc::new(()), Rc::new(3))), 3);
}
