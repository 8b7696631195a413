apiVersion: apps/v1
kind: Deployment
metadata:
  name: mostpoints
spec:
  # The autoscaler owns the count, and each apply would reset it.
  replicas: null
  template:
    spec:
      containers:
        - name: mostpoints
          env:
            - { name: MOSTPOINTS_ROLE, value: worker }
          resources:
            requests: { cpu: "2" }
          # A worker has no clients, so it gets neither their ports nor their secrets.
          ports:
            - { containerPort: 50051, $patch: delete }
            - { containerPort: 8080, $patch: delete }
          volumeMounts:
            - { mountPath: /etc/mostpoints/tokens, $patch: delete }
            - { mountPath: /etc/mostpoints/tls, $patch: delete }
      volumes:
        - { name: tokens, $patch: delete }
        - { name: tls, $patch: delete }
