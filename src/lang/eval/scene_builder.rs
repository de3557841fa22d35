//! Collects what stands at the top of a scene, or in a `frame`.

use std::sync::Arc;

use super::stacking::StackDetector;
use crate::geometry::World;
use crate::lang::build::body::{BARE, Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::build::object::ObjectValue;
use crate::lang::build::{atmosphere, camera, textures};
use crate::lang::options::Dialect;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::math::Vec3;
use crate::scene::{Camera, Frame, Gamma, Lighting, PlacedTexture, SceneDescription};

/// A scene and its camera, as far as the text has described them.
pub struct SceneBuilder {
    pub camera: Option<Camera>,
    /// Where this builder's last `camera` stands.
    pub camera_span: Option<Span>,
    pub scene: SceneDescription,
    pub stacks: StackDetector,
    /// Where the scene's objects that are not `hollow` stand in its list.
    filled: Vec<usize>,
    /// Where the last `fog` stands.
    fog: Option<Span>,
}

impl SceneBuilder {
    pub fn new(camera: Option<Camera>, scene: SceneDescription) -> Self {
        Self {
            camera,
            camera_span: None,
            scene,
            stacks: StackDetector::default(),
            filled: Vec::new(),
            fog: None,
        }
    }

    /// POV-Ray keeps fog out of objects that are not `hollow`, so a camera in one sees none.
    pub fn keep_fog_out(&mut self, cx: &BuildContext) -> Option<Diagnostic> {
        if cx.dialect != Dialect::Povray {
            return None;
        }
        let span = self.fog?;
        let eye = self.camera.as_ref().map_or(Vec3::zeros(), |camera| camera.location);
        let filled: Vec<_> = self.filled.iter().map(|&at| self.scene.objects[at].clone()).collect();
        World::new(&filled, &cx.initial_texture, 1e-3, cx.level).contains(&[eye])[0].then(|| {
            self.scene.fogs.clear();
            let message = "no fog shows, since the camera is inside an object that is not `hollow`";
            Diagnostic::warning(Code::Suspicious, span, message).with_help(
                "add `hollow` to that object; all that lies behind a `plane` is inside it",
            )
        })
    }

    pub fn into_frame(mut self, cx: &BuildContext) -> Frame {
        self.scene.gamma = cx.gamma();
        let fallback = (cx.dialect == Dialect::Povray).then(camera::povray_default);
        Frame { camera: self.camera.or(fallback), scene: self.scene }
    }

    /// Adds an object, a light or a setting.
    pub fn add(&mut self, cx: &mut BuildContext, entry: &BodyEntry) -> Result<()> {
        match entry.word {
            BARE => self.add_object(cx, entry[0].downcast()),
            "camera" => {
                self.camera = Some(camera::build(cx, entry.block())?.camera);
                self.camera_span = Some(entry.block().span);
            }
            "background" => self.scene.background = atmosphere::background(cx, entry.block()),
            "default" => textures::set_default(cx, entry.block())?,
            "global_settings" => self.set_globals(cx, entry.block()),
            word => {
                if word == "fog" {
                    self.fog = Some(entry.block().span);
                }
                atmosphere::add(cx, &mut self.scene, entry)?;
            }
        }
        Ok(())
    }

    fn add_object(&mut self, cx: &BuildContext, value: &ObjectValue) {
        if let Some(mut object) = value.object.clone() {
            if object.texture.is_none() && !Arc::ptr_eq(&cx.default_texture, &cx.initial_texture) {
                let texture = Arc::clone(&cx.default_texture);
                let placement = object.transform.inverse();
                object.texture = Some(Arc::new(PlacedTexture { texture, placement }));
            }
            self.filled.extend((!value.is_hollow).then_some(self.scene.objects.len()));
            self.scene.objects.push(object);
        }
        match &mut self.scene.lighting {
            _ if value.lights.is_empty() => {}
            Lighting::Lights(lights) => lights.extend_from_slice(&value.lights),
            studio => *studio = Lighting::Lights(value.lights.clone()),
        }
    }

    fn set_globals(&mut self, cx: &mut BuildContext, body: &Body) {
        let scene = &mut self.scene;
        for entry in &body.entries {
            match entry.word {
                "assumed_gamma" => {
                    cx.assumed_gamma = Some(match entry[0].components() {
                        [1.0] => Gamma::Linear,
                        [power] => Gamma::Power(*power as f32),
                        _ => Gamma::Display,
                    });
                }
                "ambient_light" => scene.ambient_light = entry[0].rgb(),
                "max_trace_level" => {
                    scene.max_trace_level = entry[0].float().clamp(1.0, 256.0) as u32
                }
                "adc_bailout" => scene.adc_bailout = entry[0].float().clamp(0.0, 1.0) as f32,
                "radiosity" => {
                    scene.sky_light =
                        Some(entry.block().arg("brightness").map_or(1.0, |it| it.rgb().x));
                    let message = "`radiosity` is drawn as light from the sky, with soft occlusion";
                    cx.defer_warning(
                        Diagnostic::warning(Code::Approximated, entry.block().span, message)
                            .with_help("light does not bounce from one object to another"),
                    );
                }
                _ => cx.textures.set(entry).into_iter().for_each(|late| cx.defer_warning(late)),
            }
        }
    }
}
