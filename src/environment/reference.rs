//! The plain, slow version of the environment, which tests compare the fast one with.
//!
//! It has no index, and shares no test of a ray with the fast one. It knows only the distance to each
//! shape, and walks along a ray by the distance to the nearest (sphere tracing).

use std::f64::consts::TAU;

use glam::{DVec3, Vec3};

use super::intersect::distance_to_triangle;
use super::sky::{Light, Sky};
use super::solid::Solid;
use super::survey::Survey;
use crate::geometry::{Segment, Shape};

/// A point that is this near a shape touches it.
const TOUCH: f64 = 1e-5;

/// From this far, a rough distance to a shape will do.
const FAR_OFF: f64 = 1.0;

/// No shape is farther than this.
const HORIZON: f64 = 100.0;

enum Body {
    /// The centre and radius of the ball at each end.
    Stem([(DVec3, f64); 2]),
    Box([DVec3; 2]),
    /// Triangles, and the centre and radius of a ball around them.
    Surface(Vec<[Vec3; 3]>, DVec3, f64),
}

pub struct World {
    plants: Vec<Body>,
    obstacles: Vec<Body>,
}

impl Body {
    fn surface(triangles: Vec<[Vec3; 3]>) -> Self {
        let center = triangles[0][0].as_dvec3();
        let distances = triangles.iter().flatten().map(|corner| center.distance(corner.as_dvec3()));
        let radius = distances.fold(0.0, f64::max);
        Self::Surface(triangles, center, radius)
    }

    /// The distance to it, or some less if it is far off.
    fn distance(&self, point: DVec3) -> f64 {
        match self {
            Self::Stem([(start, radius), (end, end_radius)]) => {
                let to_ball = |at: f64| {
                    point.distance(start.lerp(*end, at)) - radius - at * (end_radius - radius)
                };
                let at_least = to_ball(0.0) - start.distance(*end) - end_radius;
                if at_least > FAR_OFF {
                    return at_least;
                }
                // Ternary search, since the distance is convex along the axis.
                let narrow = |[low, high]: [f64; 2], _| {
                    let third = (high - low) / 3.0;
                    let rises = to_ball(low + third) < to_ball(high - third);
                    if rises { [low, high - third] } else { [low + third, high] }
                };
                to_ball((0..32).fold([0.0, 1.0], narrow)[0])
            }
            Self::Box([min, max]) => point.distance(point.clamp(*min, *max)),
            Self::Surface(_, center, radius) if point.distance(*center) > radius + FAR_OFF => {
                point.distance(*center) - radius
            }
            Self::Surface(triangles, ..) => {
                let distances = triangles.iter().map(|&own| distance_to_triangle(point, own));
                distances.fold(f64::INFINITY, f64::min)
            }
        }
    }
}

impl World {
    pub fn new(surveys: &[Survey], obstacles: &[Solid]) -> Self {
        let mut plants = Vec::new();
        for Survey { geometry, root, .. } in surveys {
            let ball = |center: [f32; 3], width: f32| {
                ((root + Vec3::from(center)).as_dvec3(), f64::from(width) / 2.0)
            };
            let stem = |own: Segment| {
                Body::Stem([ball(own.start(), own.width()), ball(own.end(), own.end_width())])
            };
            let capsules = geometry.capsule_arrays().into_iter().flat_map(Shape::sequence);
            plants.extend(capsules.map(|shape| stem(geometry.capsule(shape))));
            for shape in geometry.surfaces.arrays().flat_map(Shape::sequence) {
                let triangles = geometry.surfaces.corners(shape, 0).into_iter();
                plants.push(Body::surface(triangles.map(|own| own.map(|at| root + at)).collect()));
            }
        }
        let body = |solid: &Solid| match solid {
            Solid::Box(bounds) => Body::Box([bounds.min.as_dvec3(), bounds.max.as_dvec3()]),
            Solid::Capsule(ball) => {
                Body::Stem([(ball.ends[0].as_dvec3(), ball.radii[0].into()); 2])
            }
            _ => Body::surface(solid.triangles().iter().map(|own| own.corners).collect()),
        };
        Self { plants, obstacles: obstacles.iter().map(body).collect() }
    }

    pub fn has_plant_within(&self, point: DVec3, reach: f64) -> bool {
        self.plants.iter().any(|body| body.distance(point) < reach)
    }

    pub fn has_obstacle_at(&self, point: DVec3) -> bool {
        self.obstacles.iter().any(|body| body.distance(point) <= 0.0)
    }

    fn seen_from(&self, point: DVec3) -> Vec<&Body> {
        let plants = self.plants.iter().filter(|body| body.distance(point) > TOUCH);
        plants.chain(&self.obstacles).collect()
    }

    pub fn clearance(&self, point: DVec3, direction: DVec3) -> Option<f64> {
        first_hit(&self.seen_from(point), point, direction)
    }

    /// Sums the sky's radiance over `count` directions that are spread evenly over the hemisphere.
    pub fn light(&self, sky: Sky, point: DVec3, count: u32) -> Light {
        let spiral = |index: u32| {
            let y = (f64::from(index) + 0.5) / f64::from(count);
            let (sin, cos) = (TAU * f64::from(index) * 0.618_033_988_75).sin_cos();
            let level = (1.0 - y * y).sqrt();
            let radiance = if sky == Sky::Overcast { 1.0 + 2.0 * y } else { 1.0 };
            (DVec3::new(level * cos, y, level * sin), radiance * y)
        };
        let rays: Vec<(DVec3, f64)> = match sky {
            Sky::Sun(direction) => vec![(direction, 1.0)],
            _ => (0..count).map(spiral).collect(),
        };
        let bodies = self.seen_from(point);
        let open = rays.iter().filter(|ray| first_hit(&bodies, point, ray.0).is_none());
        let sum: glam::DVec4 =
            open.map(|&(direction, weight)| direction.extend(1.0) * weight).sum();
        sky.light(sum.w / rays.iter().map(|ray| ray.1).sum::<f64>(), sum.truncate())
    }
}

fn first_hit(bodies: &[&Body], point: DVec3, direction: DVec3) -> Option<f64> {
    let hit = |body: &&Body| {
        let mut along = 0.0;
        while along < HORIZON {
            match body.distance(point + along * direction) {
                gap if gap < TOUCH => return Some(along),
                gap => along += gap,
            }
        }
        None
    };
    bodies.iter().filter_map(hit).reduce(f64::min)
}
