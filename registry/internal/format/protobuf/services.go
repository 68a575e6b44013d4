package protobuf

import (
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/schemahub/schemahub/registry/internal/rules"
)

// services finds the calls that old clients make and the new version does not answer. That is the same in either direction.
func (x *comparison) services(files pair[protoreflect.FileDescriptor]) {
	old, updated := files.oldAndNew(x.Forward)
	offered := map[protoreflect.FullName]protoreflect.ServiceDescriptor{}
	for _, file := range exportedBy(updated) {
		for i := range file.Services().Len() {
			service := file.Services().Get(i)
			offered[service.FullName()] = service
		}
	}
	for i := range old.Services().Len() {
		was := old.Services().Get(i)
		now := offered[was.FullName()]
		if now == nil {
			x.note(rules.ServiceRemoved, was, updated, nil, "the service %s is gone", was.FullName())
			continue
		}
		for j := range was.Methods().Len() {
			x.method(was.Methods().Get(j), now)
		}
	}
}

func (x *comparison) method(was protoreflect.MethodDescriptor, service protoreflect.ServiceDescriptor) {
	now := service.Methods().ByName(was.Name())
	if now == nil {
		x.note(rules.MethodRemoved, was, service, nil, "the method %s is gone", was.FullName())
		return
	}
	compare := func(part string, describe func(protoreflect.MethodDescriptor) string) {
		if describe(was) != describe(now) {
			x.note(rules.MethodChanged, was, now, nil, "the %s of %s was %s and is now %s", part, was.Name(), describe(was), describe(now))
		}
	}
	compare("request", requestOf)
	compare("response", responseOf)
}

func requestOf(method protoreflect.MethodDescriptor) string {
	if method.IsStreamingClient() {
		return "a stream of " + string(method.Input().FullName())
	}
	return string(method.Input().FullName())
}

func responseOf(method protoreflect.MethodDescriptor) string {
	if method.IsStreamingServer() {
		return "a stream of " + string(method.Output().FullName())
	}
	return string(method.Output().FullName())
}
