package openapi

import (
	"cmp"
	"path"
	"slices"
	"strings"
)

func (s *survey) asyncAPI() {
	top := route{node: s.root}
	s.each(s.into(top, "components", "messages"), func(name string, message route) { s.message(message, "the message "+name, name) })
	s.each(s.into(top, "channels"), func(name string, channel route) { s.channel(channel, "the channel "+name) })
	s.each(s.into(top, "components", "channels"), func(name string, channel route) { s.channel(channel, "the shared channel "+name) })

	// In version 2, only a message that uses a named schema can say which language it is in.
	dialects := map[spot]dialect{}
	for _, p := range s.parts {
		if reference := referenceIn(p.node); strings.HasPrefix(reference.text(), "#") && s.target(reference).exists() {
			dialects[s.target(reference).spot()] = p.dialect
		}
	}
	messages := len(s.parts)
	s.namedSchemas(s.into(top, "components", "schemas"), func(schema node) reading {
		return s.unwrap(schema, cmp.Or(dialects[schema.spot()], draft7))
	})
	s.parts = slices.Concat(s.parts[messages:], s.parts[:messages])
}

func (s *survey) channel(channel route, label string) {
	s.each(s.into(channel, "messages"), func(name string, message route) { s.message(message, "the message "+name+" of "+label, "") })
	for _, action := range []string{"publish", "subscribe"} {
		message := s.into(channel, action, "message")
		s.message(message, "the "+action+" message of "+label, "")
		choices := s.into(message, "oneOf")
		for position, written := range choices.children() {
			choice := s.along(choices, position, written)
			// Its position would pair it with another message once one is put before it.
			name := cmp.Or(choice.get("messageId").text(), choice.get("name").text(), path.Base(cmp.Or(referenceIn(written).text(), position)))
			s.message(choice, "the "+action+" message "+name+" of "+label, "")
		}
	}
}

// message is given a name if the message is one of the components.
func (s *survey) message(message route, label, name string) {
	schemaFormat := message.get("schemaFormat").text()
	for _, trait := range message.get("traits").children() {
		schemaFormat = cmp.Or(s.follow(trait).get("schemaFormat").text(), schemaFormat)
	}
	s.add(part{
		key: "payload of " + label, label: "the payload of " + label, fragment: message.fragment + "/payload", name: name,
		reading: s.unwrap(message.get("payload"), dialectOf(schemaFormat)),
	})
	s.add(part{
		key: "headers of " + label, label: "the headers of " + label, fragment: message.fragment + "/headers",
		reading: s.unwrap(message.get("headers"), draft7),
	})
}

// unwrap takes a schema out of version 3's object that states its format.
func (s *survey) unwrap(schema node, otherwise dialect) reading {
	if !otherwise.isJSONSchema() {
		return reading{node: schema, dialect: otherwise}
	}
	wrapper := s.follow(schema)
	if stated := wrapper.get("schemaFormat").text(); stated != "" && wrapper.get("schema").exists() {
		return reading{node: wrapper.get("schema"), dialect: dialectOf(stated)}
	}
	return reading{node: schema, dialect: otherwise}
}

func dialectOf(schemaFormat string) dialect {
	mediaType, _, _ := strings.Cut(strings.ToLower(schemaFormat), ";")
	switch withoutSyntax, _, _ := strings.Cut(strings.TrimSpace(mediaType), "+"); withoutSyntax {
	case "", "application/vnd.aai.asyncapi":
		return draft7
	case "application/schema":
		if !strings.Contains(schemaFormat, "version") || strings.Contains(schemaFormat, "draft-07") {
			return draft7
		}
	case "application/vnd.oai.openapi":
		return extendedSubset
	case "application/vnd.apache.avro":
		return avroDialect
	}
	return dialect(schemaFormat)
}
