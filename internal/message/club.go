package message

// NotSignedOn takes a member's name and the cause.
var NotSignedOn = Kind{"sign_on", Warning, "%s has crossed the line, but cannot be signed on: %v."}
