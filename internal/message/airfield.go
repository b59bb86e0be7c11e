package message

// The catalogue's entries on the airfield.
var (
	HandicapsUnused = Kind{"handicaps_unused", Warning, "These handicaps fit no glider that has been heard today: %s. Check their spelling."}
)
