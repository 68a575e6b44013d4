# Untested: no cluster was at hand.
# It needs a Secret named schemahub, with the keys git-token and webhook-secret.
apiVersion: apps/v1
kind: Deployment
metadata: {name: schemahub}
spec:
  replicas: 2
  selector: {matchLabels: {app: schemahub}}
  template:
    metadata: {labels: {app: schemahub}}
    spec:
      securityContext: {runAsNonRoot: true, fsGroup: 65532}
      containers:
        - name: schemahub
          image: schemahub
          args:
            - serve
            - https://git.example.com/schemas.git
            - --ref=main
            - --base-url=https://schemas.example.com
            - --git-token-file=/secrets/git-token
            - --webhook-secret-file=/secrets/webhook-secret
            - --drain-delay=5s
            - --format=json
          env: [{name: GOMEMLIMIT, value: 768MiB}]
          ports: [{name: http, containerPort: 8080}]
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 150}
          livenessProbe: {httpGet: {path: /healthz, port: http}}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 2}
          resources: {requests: {cpu: 100m, memory: 256Mi}, limits: {memory: 1Gi}}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
          volumeMounts:
            - {name: cache, mountPath: /cache}
            - {name: secrets, mountPath: /secrets, readOnly: true}
      volumes:
        - {name: cache, emptyDir: {}}
        - {name: secrets, secret: {secretName: schemahub}}
---
apiVersion: v1
kind: Service
metadata: {name: schemahub}
spec:
  selector: {app: schemahub}
  ports: [{port: 80, targetPort: http}]
