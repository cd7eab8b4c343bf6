# A pool of servers. It needs the image from server.Containerfile, and the secrets:
#
#   deploy/make-secrets && kubectl create secret generic glrelay --from-file=deploy/secrets
apiVersion: apps/v1
kind: Deployment
metadata:
  name: glrelay
spec:
  selector:
    matchLabels: {app: glrelay}
  template:
    metadata:
      labels: {app: glrelay}
    spec:
      automountServiceAccountToken: false
      # Longer than --drain-time.
      terminationGracePeriodSeconds: 610
      securityContext:
        runAsNonRoot: true
        fsGroup: 7421
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: server
          image: glrelay-server
          imagePullPolicy: IfNotPresent
          args:
            - serve
            - --listen=0.0.0.0:7421
            - --http=0.0.0.0:7422
            - --log-format=json
            - --tls-cert=/etc/glrelay/tls.crt
            - --tls-key=/etc/glrelay/tls.key
            - --token-file=/etc/glrelay/tokens
            - --max-clients=6
            - --max-memory=2GiB
            - --drain-time=600
          env:
            # llvmpipe would start a thread for each of the node's cores.
            - {name: LP_NUM_THREADS, value: "4"}
          ports:
            - {name: grpc, containerPort: 7421}
            - {name: https, containerPort: 7422}
          # The kubelet's own gRPC probe does not speak TLS.
          readinessProbe:
            httpGet: {path: /healthz, port: https, scheme: HTTPS}
            periodSeconds: 2
            timeoutSeconds: 3
            failureThreshold: 1
          livenessProbe:
            httpGet: {path: /livez, port: https, scheme: HTTPS}
            timeoutSeconds: 3
            failureThreshold: 6
          resources:
            requests: {cpu: "4", memory: 4Gi}
            # More than --max-clients times --max-memory, so that one client cannot have the whole pod ended.
            limits: {memory: 14Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /etc/glrelay, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: secrets
          secret: {secretName: glrelay, defaultMode: 0440}
        - name: tmp
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: glrelay
spec:
  selector: {app: glrelay}
  # This brings a dropped connection back to its server, while that server is ready.
  sessionAffinity: ClientIP
  ports:
    - {name: grpc, port: 7421, targetPort: grpc}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: glrelay
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: glrelay}
  minReplicas: 2
  maxReplicas: 20
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    scaleDown: {stabilizationWindowSeconds: 600}
---
# Labelled pods may render, Prometheus may read the metrics, and a server can connect to nothing.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: glrelay
spec:
  podSelector:
    matchLabels: {app: glrelay}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {glrelay-client: "true"}
      ports:
        - {port: grpc}
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports:
        - {port: https}
