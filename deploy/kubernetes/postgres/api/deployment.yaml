apiVersion: apps/v1
kind: Deployment
metadata:
  name: mostpoints
spec:
  replicas: 2
  template:
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: mostpoints
      containers:
        - name: mostpoints
          env:
            - { name: MOSTPOINTS_ROLE, value: api }
          resources:
            requests: { cpu: 250m, memory: 1Gi }
            limits: { cpu: "2", memory: 1Gi }
          # SIGTERM closes the port at once, so the pod first waits to leave the Service.
          lifecycle:
            preStop:
              sleep: { seconds: 5 }
