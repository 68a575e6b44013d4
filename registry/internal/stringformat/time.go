package stringformat

// DateTime checks RFC 3339's date-time.
func DateTime(s []byte) bool {
	return len(s) > 11 && s[10]|0x20 == 't' && isDate(s[:10]) && isTime(s[11:])
}

// twoDigits returns more than 99 for anything else.
func twoDigits(s []byte) int {
	if s[0]-'0' > 9 || s[1]-'0' > 9 {
		return 100
	}
	return int(s[0]-'0')*10 + int(s[1]-'0')
}

func isDate(s []byte) bool {
	if len(s) != 10 || s[4] != '-' || s[7] != '-' {
		return false
	}
	century := twoDigits(s)
	year := twoDigits(s[2:])
	month := twoDigits(s[5:])
	day := twoDigits(s[8:])
	if century > 99 || year > 99 || month < 1 || month > 12 || day < 1 {
		return false
	}
	leap := year%4 == 0 && (year != 0 || century%4 == 0)
	return day <= [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month-1] || (leap && month == 2 && day == 29)
}

// minutes reads HH:MM.
func minutes(s []byte) (total int, ok bool) {
	hour := twoDigits(s)
	minute := twoDigits(s[3:])
	return hour*60 + minute, s[2] == ':' && hour < 24 && minute < 60
}

func isTime(s []byte) bool {
	if len(s) < 9 || s[5] != ':' {
		return false
	}
	minute, ok := minutes(s)
	second := twoDigits(s[6:])
	zone := s[8:]
	if len(zone) > 1 && zone[0] == '.' && zone[1]-'0' <= 9 {
		for zone = zone[1:]; len(zone) > 0 && zone[0]-'0' <= 9; {
			zone = zone[1:]
		}
	}
	switch {
	case len(zone) == 1 && zone[0]|0x20 == 'z':
	case len(zone) == 6 && (zone[0] == '+' || zone[0] == '-'):
		offset, offsetOK := minutes(zone[1:])
		ok = ok && offsetOK
		if zone[0] == '+' {
			offset = -offset
		}
		minute += offset
	default:
		return false
	}
	// A leap second ends a day in UTC.
	const day = 24 * 60
	return ok && (second < 60 || (second == 60 && (minute+day)%day == day-1))
}
