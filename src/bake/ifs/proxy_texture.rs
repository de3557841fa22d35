//! The texture of a flat figure's proxy.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::draw::draw_overlay;
use super::overlay::Overlay;
use crate::bake::context::{BakeContext, BakeSettings};
use crate::bake::state::InstanceState;
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Vec2, Vec3};
use crate::scene::ifs::Ifs;
use crate::scene::texture::BakedPigment;
use crate::scene::{Camera, Color, Projection, Rgb, Size, View};

/// A task that waits for the texture looks this often whether it has been cancelled.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Sets a flag when it is dropped, which unwinding does too.
struct SetOnDrop<'a>(&'a AtomicBool);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// A flat figure seen face-on. Most proxies meet no ray, so it is drawn when one first asks.
pub struct FigureTexture {
    ifs: Ifs,
    state: InstanceState,
    bounds: Bounds,
    /// The frame's, but for a view that `bounds` just fills.
    settings: BakeSettings,
    overlay: OnceLock<Option<Overlay>>,
}

impl FigureTexture {
    /// The width of a `texel` and the `margin` around the figure are in the figure's own space.
    pub fn new(
        ifs: &Ifs,
        state: &InstanceState,
        context: BakeContext,
        texel: f64,
        margin: f64,
    ) -> Self {
        let mut bounds = ifs.bounds().grown(margin);
        bounds.min.z = 0.0;
        bounds.max.z = 0.0;
        let camera = Camera {
            projection: Projection::Orthographic,
            location: bounds.center() - Vec3::z() * margin,
            direction: Vec3::z(),
            right: Vec3::x() * bounds.size().x,
            up: Vec3::y() * bounds.size().y,
            blur: None,
        };
        let [width, height] = [0, 1].map(|axis| (bounds.size()[axis] / texel).ceil() as u32);
        let view = View { camera, size: Size { width, height } };
        Self {
            ifs: ifs.clone(),
            state: state.untransformed(),
            bounds,
            settings: BakeContext { view: &view, ..context }.settings(),
            overlay: OnceLock::new(),
        }
    }

    /// The rectangle in the plane z = 0 that the texture covers.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The renderer's threads may all be waiting for this texture, and one that helped to draw it
    /// could steal a tile that needs it, and deadlock. So it is drawn on threads of its own.
    fn draw(&self) -> Option<Overlay> {
        let cancel = AtomicBool::new(false);
        let context = self.settings.context(&cancel);
        let threads = rayon::current_num_threads();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()?;
        let draw = || pool.install(|| draw_overlay(&self.ifs, &self.state, context).ok()?);
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn(move || sender.send(draw()).is_ok());
            let _cancel_when_done = SetOnDrop(&cancel);
            loop {
                match receiver.recv_timeout(POLL_INTERVAL) {
                    Err(RecvTimeoutError::Timeout) => checkpoint(0),
                    outcome => return outcome.ok()?,
                }
            }
        })
    }

    /// The premultiplied colour and the coverage at a point, by bilinear interpolation.
    fn interpolate(&self, overlay: &Overlay, point: Vec3) -> (Rgb, f32) {
        let Size { width, height } = self.settings.view.size;
        let uv = (point - self.bounds.min).xy().component_div(&self.bounds.size().xy());
        let position = Vec2::new(uv.x * f64::from(width), (1.0 - uv.y) * f64::from(height));
        // In these coordinates, the centres of texels are whole numbers.
        let position = position.add_scalar(-0.5);

        let mut color = Rgb::zeros();
        let mut coverage = 0.0;
        for offset in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let texel = position.map(f64::floor) + Vec2::from(offset);
            let weight = (texel - position).map(|distance| 1.0 - distance.abs()).product() as f32;
            if let Some(fragment) = overlay.fragment_at(texel) {
                color += fragment.color * weight;
                coverage += fragment.coverage * weight;
            }
        }
        (color, coverage)
    }
}

impl BakedPigment for FigureTexture {
    fn color(&self, point: Vec3, _width: f64) -> Color {
        let (premultiplied, coverage) = match self.overlay.get_or_init(|| self.draw()) {
            Some(overlay) => self.interpolate(overlay, point),
            None => (Rgb::zeros(), 0.0),
        };
        let rgb = premultiplied / coverage.max(f32::MIN_POSITIVE);
        Color { rgb, filter: 0.0, transmit: 1.0 - coverage }
    }

    fn is_opaque(&self) -> bool {
        false
    }
}

impl fmt::Debug for FigureTexture {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("FigureTexture").field(&self.ifs).finish()
    }
}
