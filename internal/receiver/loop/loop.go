// Package loop finds and decodes the frames of loop transponders.
package loop
