// Questions asked of the survey document's sites and places.

export const DEPTHS = ["0-10", "10-20", "20-30", "0-30"];

export const isPlaced = (place) => Number.isFinite(place?.latitude_deg);
export const latLng = (place) => [place.latitude_deg, place.longitude_deg];
export const position = ({ latitude_deg, longitude_deg }) => ({ latitude_deg, longitude_deg });
export const avsOf = (site, depths) => site.avs?.[depths]?.value ?? null;

// A site that is set aside gives no colour, and does not stretch the scale of the others.
export const mappedAvs = (site, depths) => (site.set_aside ? null : avsOf(site, depths));
