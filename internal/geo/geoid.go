package geo

import "fmt"

// CheckGeoid says so if no place on Earth has its sea level so many metres above the WGS-84 ellipsoid.
func CheckGeoid(metres float64) error {
	if !(-110 <= metres && metres <= 90) {
		return fmt.Errorf("the geoid height is from -110 to 90 metres, not %v", metres)
	}
	return nil
}
