//! What a picture shows: the camera and its framing. Nothing here needs a GPU.

mod camera;

pub(crate) use camera::Camera;
