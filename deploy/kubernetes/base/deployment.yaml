apiVersion: apps/v1
kind: Deployment
metadata:
  name: mostpoints
spec:
  replicas: 1
  # The old pod must let go of the volume first.
  strategy:
    type: Recreate
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      terminationGracePeriodSeconds: 30
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: mostpoints
          image: mostpoints:0.1.0
          args: [serve, --config=/etc/mostpoints/settings/settings.toml]
          ports:
            - name: grpc
              containerPort: 50051
            - name: web
              containerPort: 8080
            - name: admin
              containerPort: 9090
          # gRPC probes speak no TLS, so they use the admin port. It opens after any migration.
          startupProbe:
            grpc: { port: 9090, service: liveness }
            periodSeconds: 2
            failureThreshold: 150
          # A lost database makes a pod unready, but a restart would not bring it back.
          livenessProbe:
            grpc: { port: 9090, service: liveness }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            grpc: { port: 9090 }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 2
          # Memory follows from settings.toml. A job takes one thread for each core of the limit.
          resources:
            requests: { cpu: "1", memory: 5376Mi }
            limits: { cpu: "4", memory: 5376Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - { name: settings, mountPath: /etc/mostpoints/settings, readOnly: true }
            - { name: tokens, mountPath: /etc/mostpoints/tokens, readOnly: true }
            - { name: tls, mountPath: /etc/mostpoints/tls, readOnly: true }
            - { name: data, mountPath: /var/lib/mostpoints }
      volumes:
        - name: settings
          configMap: { name: mostpoints }
        - name: tokens
          secret: { secretName: mostpoints-tokens }
        - name: tls
          secret: { secretName: mostpoints-tls }
        - name: data
          persistentVolumeClaim: { claimName: mostpoints }
